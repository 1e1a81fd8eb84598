import pytest

from bci_rt.dsp.laplacian import laplacian, neighbours


@pytest.mark.parametrize(
    ("centre", "cap", "expected"),
    [
        ("Cz", "Fz FC1 FCz FC2 C3 C1 Cz C2 C4 CP1 CPz CP2 Pz", "FCz C1 C2 CPz"),
        ("Cz", "F3 Fz F4 C3 Cz C4 P3 Pz P4", "Fz C3 C4 Pz"),
        ("C3", "F3 Fz T7 C3 Cz C4 P3", "F3 T7 Cz P3"),
        ("Cz", "Fz FCz C3 Cz C2 CPz", "FCz C3 C2 CPz"),
        ("Cz", "FC1 FC2 C3 Cz CP1 CP2", "FC1 FC2 CP1 CP2"),
        ("Cz", "C3 Cz C4", "C3 C4"),
        ("Cz", "Fp1 Cz Oz EOG", ""),
        ("EOG", "Cz EOG", ""),
    ],
)
def test_neighbours(centre, cap, expected):
    assert neighbours(centre, cap.split()) == expected.split()


def test_weights():
    assert laplacian("Cz", ["Fz", "Oz", "C3", "Cz", "C4", "Pz"]).tolist() == [
        -0.25,
        0,
        -0.25,
        1,
        -0.25,
        -0.25,
    ]
    assert laplacian("Cz", ["Oz", "Cz"]).tolist() == [0, 1]
