"""HDF5 under a disk that refuses a write, and under Ctrl-C."""

import errno
import os
import signal
import time

import h5py
import numpy as np
import pytest

from spinewall.store.checked_write import write_hdf5

resource = pytest.importorskip("resource")
VALUES = np.random.default_rng(0).normal(size=(20, 500))


def fill(file, _):
    for number, values in enumerate(VALUES):
        file.create_dataset(str(number), data=values, compression="gzip" if number % 2 else None)
    file.flush()
    assert holds_all(file)


def holds_all(file):
    return np.array_equal([file[str(number)] for number in range(len(VALUES))], VALUES)


def test_a_refused_write_is_raised_wherever_it_falls(tmp_path):
    write_hdf5(path := tmp_path / "a.h5", fill)
    with h5py.File(path) as file:
        assert holds_all(file)
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    for limit in np.linspace(1, path.stat().st_size - 1, 25, dtype=int).tolist():
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, usual[1]))
        try:
            with pytest.raises(OSError, match=os.strerror(errno.EFBIG)):
                write_hdf5(path, fill)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, usual)


def test_ctrl_c_ends_the_writing_at_its_next_check(tmp_path):
    checks = []

    def slowly(_, check):
        os.kill(os.getpid(), signal.SIGINT)
        for number in range(1000):
            check()
            checks.append(number)
            time.sleep(0.01)

    with pytest.raises(KeyboardInterrupt):
        write_hdf5(tmp_path / "a.h5", slowly)
    assert len(checks) < 1000
