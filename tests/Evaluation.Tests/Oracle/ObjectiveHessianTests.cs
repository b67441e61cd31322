using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Tests.Oracle;

/// <summary>A quadratic objective's Hessian and the Gauss–Newton matrix, beside differences of gradients.</summary>
public sealed class ObjectiveHessianTests
{
    [Theory]
    [InlineData("sum(x) + mean(sum(r*x))")]
    [InlineData("3*x[1]^2 - x[1]*x[2]/4 + (x[2] - 2*x[3] + 1)*(x[1] + x[3])")]
    [InlineData("sum((sum(sin(i*j)*x[j] for j in 1..n) - i)^2 for i in 1..30)")]
    [InlineData("sum(x)^2 - (x[1] - x[2])^2 + abs(x[1])")]
    [InlineData("mean(r[1]^2)*x[1]^2 + mean(sum(r*x))*(x[2] + 1)")]
    [InlineData("50*variance(sum(r*x)) - mean(sum(r*x))")]
    [InlineData("mean(sum(r*x)^2) - mean(sum(r*x))^2")]
    [InlineData("total((d - sum(r*x))^2)/100 + cvar(sum(r*x), 0.9)")]
    [InlineData("mean(d*(r[1]*x[1] - x[3])^2 + sum((x - r)^2) - 2*(x[2] - d)^2) - variance(d*x[2] + x[1])")]
    public async Task The_Hessian_of_a_quadratic_is_the_change_in_its_gradient(string objective)
    {
        foreach (var n in (int[])[3, 15, 16, 70])
        {
            using var bench = new Bench(Text(objective, n), Chunk.Capacity);
            var oracle = await bench.OracleAsync();
            var hessian = (await oracle.ObjectiveHessianAsync(default))!;
            var entries = hessian.Entries().ToList();
            Assert.Equal(entries, entries.Select(e => (e.Column, e.Row, e.Value)).OrderBy(e => (e.Row, e.Column)));
            await AssertIsChangeInGradientAsync(oracle, DenseOf(hessian));
        }
    }

    [Theory]
    [InlineData("x[1]*x[2]*x[3]")]
    [InlineData("x[1]^2 + exp(x[2])")]
    [InlineData("x[1]^4")]
    [InlineData("x[1]^2/(x[2] + 9)")]
    [InlineData("std(sum(r*x))")]
    [InlineData("variance(exp(r[1]*x[1]))")]
    [InlineData("x[1]*variance(sum(r*x))")]
    [InlineData("mean(huber(d - sum(r*x), 1))")]
    [InlineData("mean((r[1]*x[1] - mean((d*x[2])^2))^2)")]
    [InlineData("dc(x[1]^2, x[2]^2)")]
    public async Task Any_other_objective_has_none(string objective)
    {
        using var bench = new Bench(Text(objective, 3));
        Assert.Null(await (await bench.OracleAsync()).ObjectiveHessianAsync(default));
    }

    [Fact]
    public async Task A_large_mean_costs_a_weighted_variance_no_digits()
    {
        var model = ModelText.Read(Text("variance(d*x[1])", 1));
        var prices = new TableScenarios(["d"], [[1e9 + 1, 1e9 + 3, 1e9 + 4]], 3, [0.25, 0.25, 0.5]);
        using var bench = new Bench(model with { Scenarios = prices });
        var hessian = await (await bench.OracleAsync()).ObjectiveHessianAsync(default);
        Assert.Equal([2 * 1.5], hessian!.Values);
    }

    [Theory]
    [InlineData("variance(sum(r*x)) - mean(sum(r*x))", 40)]
    [InlineData("mean((d - sum(r*x))^2) + (mean(sum(r*x)) - 1)^2 + sum(x^2)", 70)]
    public async Task The_Gauss_Newton_matrix_of_a_quadratic_is_its_Hessian_and_is_found_once(string objective, int n)
    {
        using var bench = new Bench(Text(objective, n));
        var oracle = await bench.OracleAsync();
        var actual = Approximation.Actual(oracle.Shape);
        var matrix = await oracle.GaussNewtonAsync(new double[n], actual, default);
        await AssertIsChangeInGradientAsync(oracle, matrix!);

        var asked = bench.Asked.Count;
        Assert.Equal(matrix, await oracle.GaussNewtonAsync(SlopeArithmetic.Filled(n, 1), actual, default));
        Assert.Equal(asked, bench.Asked.Count);
    }

    [Fact]
    public async Task That_of_a_nonlinear_variance_is_twice_the_covariance_of_the_slopes()
    {
        double[] data = [0.5, 1, -2, 3];
        var model = ModelText.Read(Text("variance(exp(d*x[1]) + d*x[2]^2)", 2));
        using var bench = new Bench(model with { Scenarios = new TableScenarios(["d"], [data], data.Length) });
        var oracle = await bench.OracleAsync();
        var matrix = await oracle.GaussNewtonAsync([0.3, 2], Approximation.Actual(oracle.Shape), default);

        double[][] slopes = [[.. data.Select(d => d * Math.Exp(0.3 * d))], [.. data.Select(d => 4 * d)]];
        for (var k = 0; k < 4; k++)
        {
            var (a, b) = (slopes[k / 2], slopes[k % 2]);
            var covariance = a.Zip(b, (p, q) => p * q).Average() - (a.Average() * b.Average());
            Property.AssertClose(2 * covariance, matrix![k], 1e-13);
        }
    }

    private static string Text(string objective, int n) => $$$"""
        parameters: {n: {{{n}}}}
        variables: {x: {size: n}}
        scenarios:
          count: 4500
          seed: 3
          random: {d: "normal(0.5, 1)", r: {size: n, distribution: "uniform(-1, 2)"}}
        minimize: {{{objective}}}
        """;

    private static double[] DenseOf(SparseMatrix matrix)
    {
        var dense = new double[matrix.RowCount * matrix.ColumnCount];
        foreach (var (row, column, value) in matrix.Entries())
            dense[(row * matrix.ColumnCount) + column] = value;
        return dense;
    }

    private static async Task AssertIsChangeInGradientAsync(ICompositeOracle oracle, double[] matrix)
    {
        var n = oracle.Shape.Start.Length;
        var random = new Random(n);
        double[] step = [.. Enumerable.Range(0, n).Select(_ => random.NextDouble() - 0.3)];
        var change = new double[n];
        var actual = Approximation.Actual(oracle.Shape);
        (await oracle.EvaluateAsync(step, actual, default)).Smooth[0].Gradient.AddTo(change, 1);
        (await oracle.EvaluateAsync(new double[n], actual, default)).Smooth[0].Gradient.AddTo(change, -1);
        for (var i = 0; i < n; i++)
            Property.AssertClose(change[i], Dense.Dot(step, matrix.AsSpan(i * n)), 1e-10);
    }
}
