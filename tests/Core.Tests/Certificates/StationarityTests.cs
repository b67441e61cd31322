using CompositeOpt.Core.Callers;
using CompositeOpt.Core.Certificates;
using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Tests.Certificates;

public sealed class StationarityTests
{
    private const double Tolerance = 1e-3;

    [Theory]
    [InlineData(1e-9)]
    [InlineData(1)]
    [InlineData(1e9)]
    public async Task The_residual_of_a_parabola_is_the_same_in_any_unit(double unit)
    {
        Task<double> At(double x) => ResidualAsync(x * unit, (x, slope) =>
        {
            var offset = (x[0] / unit) - 3;
            slope[0] = offset / unit;
            return 1 + (offset * offset / 2);
        });

        Assert.Equal(1e-4, await At(3.0001), 1e-6);
        Assert.InRange(await At(3.01), Tolerance, 1);
    }

    [Theory]
    [InlineData(1e-9)]
    [InlineData(1e9)]
    public async Task A_slope_that_lasts_is_refused_however_slight(double unit)
    {
        var residual = await ResidualAsync(0, (x, slope) =>
        {
            slope[0] = -1 / unit;
            return 1 - (x[0] / unit);
        });
        Assert.InRange(residual, Tolerance, double.MaxValue);
    }

    [Fact]
    public async Task The_vast_curvature_beside_a_singularity_is_too_brief_to_count()
    {
        var residual = await ResidualAsync(1e-12, (x, slope) =>
        {
            slope[0] = 1 + Math.Log(x[0]);
            return 1 + (x[0] * Math.Log(x[0]));
        });
        Assert.InRange(residual, Tolerance, double.MaxValue);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(25)]
    [InlineData(250)]
    public async Task A_maximum_on_a_sphere_is_left_for_the_minimum(int n)
    {
        // From the pole the steps stay on the axis, and end on the sphere where the objective is greatest.
        var solution = await CompositeSolver.SolveAsync(new CompositeProblem
        {
            Start = [3, .. new double[n - 1]],
            Objective = new()
            {
                Smooth = (x, slope) =>
                {
                    slope[0] = 2 * x[0];
                    return x[0] * x[0];
                },
            },
            Equalities = [UnitSphere],
        });
        Assert.Equal(SolveStatus.Stationary, solution.Status);
        Assert.Equal(0, solution.Objective, 1e-8);
    }

    private static double UnitSphere(ReadOnlySpan<double> x, Span<double> slope)
    {
        double sum = -1;
        for (var j = 0; j < x.Length; j++)
        {
            slope[j] = 2 * x[j];
            sum += x[j] * x[j];
        }

        return sum;
    }

    private static async Task<double> ResidualAsync(double x, ScalarOracle function)
    {
        var oracle = new CallerOracle(new() { Start = [x], Objective = new() { Smooth = function } });
        var actual = Approximation.Actual(oracle.Shape);
        var centre = await oracle.EvaluateAsync([x], actual, default);
        var model = new LocalModel(oracle.Shape, centre.Point, centre.Smooth, [], []);
        Task<double> Rise(EvaluatedPoint there, CancellationToken _) =>
            Task.FromResult(there.Smooth[0].Value - centre.Smooth[0].Value);
        var landscape = new Landscape(oracle, actual, centre, Rise, []);
        var check = new Stationarity(new Evidence(model, new Multipliers([1], [], [])), landscape, size: 1, Tolerance);
        return await check.ResidualAsync(default);
    }
}
