"""The moment frame, which stands alone or beside a hinged wall or a spine."""
