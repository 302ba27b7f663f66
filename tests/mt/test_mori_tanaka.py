import subprocess
import sys

import numpy as np
import pytest

import mt

ASPECT_RATIOS = [[1, 1], [3, 1], [9, 1]]
SCHEMES = [
    mt.mori_tanaka,
    mt.mori_tanaka_printed,
    mt.dilute,
    mt.self_consistent,
    mt.differential,
    mt.wiener_bounds,
    mt.hashin_shtrikman_bounds,
]


@pytest.mark.parametrize(
    ("contrast", "conductivities", "corrections"),
    [
        (3, [1.5, 1.5246, 1.5682], [1, 1.0667, 1.1905]),
        (20, [2.1343, 2.4046, 3.2357], [1, 1.2573, 2.1004]),
    ],
)
def test_shape_matters_although_the_printed_route_loses_it(contrast, conductivities, corrections):
    family = mt.Family(contrast, 0.4, ASPECT_RATIOS)
    assert mt.mori_tanaka(1.0, family)[:, 0, 0] == pytest.approx(conductivities, abs=5e-5)
    assert mt.k_corr(1.0, contrast, ASPECT_RATIOS) == pytest.approx(corrections, abs=5e-5)
    assert mt.apparent_conductivity(1.0, contrast, ASPECT_RATIOS) == pytest.approx([contrast] * 3)
    printed = mt.mori_tanaka_printed(1.0, family)[:, 0, 0]
    assert printed == pytest.approx([conductivities[0]] * 3, abs=5e-5)


def test_k_corr_of_voids_and_perfect_conductors_is_the_same_limit():
    beta = 9
    expected = (1 + beta) ** 2 / (4 * beta)
    assert mt.k_corr(2.0, [0, np.inf], (beta, 1)) == pytest.approx([expected] * 2)


def test_unlike_families_give_an_unsymmetric_tensor():
    families = [
        mt.Family(100.0, 0.15, (5, 1), orientation=0),
        mt.Family(0.01, 0.15, (5, 1), orientation=45),
    ]
    tensor = mt.mori_tanaka(1.0, families)
    assert sorted([tensor[0, 1], tensor[1, 0]]) == pytest.approx([0.214, 0.380], abs=5e-4)


def test_flat_inclusions_make_a_laminate():
    tensor = mt.mori_tanaka(
        2.0, mt.Family(7.0, 0.3, (1e12, 1), orientation=0, conductance=5.0, radius=1e6)
    )
    # The ellipse is 2 thick, so its two faces have an area of 4 / π per unit of volume.
    across = 1 / (0.7 / 2 + 0.3 / 7 + 0.3 * 4 / np.pi / 5)
    assert tensor.diagonal() == pytest.approx([0.7 * 2 + 0.3 * 7, across])


def test_swapping_phases_inverts_and_rotates_the_tensor():
    """Keller's theorem, which pairs voids with perfect conductors."""
    direct = mt.mori_tanaka(1.0, mt.Family([0, 0.2, 7, np.inf], 0.3, (4, 1), orientation=20))
    swapped = mt.mori_tanaka(1.0, mt.Family([np.inf, 5, 1 / 7, 0], 0.3, (4, 1), orientation=20))
    np.testing.assert_allclose(direct, swapped / np.linalg.det(swapped)[:, None, None])


def test_stretching_space_maps_an_anisotropic_matrix_to_an_isotropic_one():
    stretch, crystal = np.diag([2.0, 1.0, 0.5]), np.diag([8.0, 3.0, 5.0])
    plain = mt.mori_tanaka(1.0, mt.Family(crystal, 0.3, (1, 2, 3), orientation=[0, 0, 0]))
    stretched = mt.Family(stretch @ crystal @ stretch, 0.3, (2, 2, 1.5), orientation=[0, 0, 0])
    np.testing.assert_allclose(
        mt.mori_tanaka(stretch @ stretch, stretched), stretch @ plain @ stretch, atol=1e-14
    )


def test_single_particles_in_one_call_are_so_many_families():
    rng = np.random.default_rng(0)
    matrix = [[3.0, 0.8], [0.8, 1.0]]
    conductivities = np.array([[[9.0, 2], [2, 4]], *mt.isotropic([0, np.inf, np.inf, 5], 2)])
    conductances = [3.0, 2.0, np.inf, 4.0, 0.0]
    fractions, angles, radii = rng.uniform(0, [[0.1], [180], [2]], (3, 5))
    axes = rng.uniform(1, 5, (5, 2))

    def family(conductivity, fraction, axes, angle, conductance, radius):
        return mt.Family(
            conductivity, fraction, axes, orientation=angle, conductance=conductance, radius=radius
        )

    columns = conductivities, fractions, axes, angles, conductances, radii
    tensors = mt.concentration(matrix, family(*columns))
    expected = mt.mori_tanaka(matrix, list(map(family, *columns)))
    np.testing.assert_allclose(mt.mori_tanaka_from_tensors(matrix, fractions, tensors), expected)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_individual_particles_make_one_composite(scheme):
    columns = [9.0, 0.5, 3.0], [0.1, 0.2, 0.05], [(1, 1), (3, 1), (1, 5)]
    matrices, radii = [1.0, 2.0, 4.0], [1.0, 2.0, 0.5]
    together = mt.Family(*columns, conductance=4.0, radius=radii, individual=True)
    apart = [
        mt.Family(*row, conductance=4.0, radius=a) for *row, a in zip(*columns, radii, strict=True)
    ]
    np.testing.assert_allclose(scheme(matrices, together), scheme(matrices, apart), rtol=1e-9)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_parameter_broadcasts(scheme):
    def estimate(matrix, conductivity, fraction, axes, conductance, median):
        sizes = mt.LogNormal(median, 0.8)
        family = mt.Family(conductivity, fraction, axes, conductance=conductance, radius=sizes)
        return np.asarray(scheme(matrix, family))

    values = [[1, 2], [0, 9], [0.1, 0.3], [(1, 1, 1), (1, 2, 5)], [np.inf, 3], [1, 4]]
    grid = [np.expand_dims(v, tuple(range(1, 6 - n))) for n, v in enumerate(values)]
    together = estimate(*grid)
    for index in [(0, 1, 0, 1, 1, 0), (1, 0, 1, 1, 0, 1), (1, 1, 1, 0, 0, 1)]:
        alone = estimate(*(v[i] for v, i in zip(values, index, strict=True)))
        np.testing.assert_allclose(together[..., *index, :, :], alone, rtol=1e-8)


def test_importing_needs_nothing_beyond_numpy_and_scipy():
    code = "import sys, mt; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    heavy = {"gmsh", "matplotlib", "pydantic", "fem", "microstructures", "studies"}
    assert not heavy & set(loaded.stdout.split())
