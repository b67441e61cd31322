using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Formats.ModelFiles;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Tests.Oracle;

/// <summary>Models whose matrices are kept by rows, beside the same models written out.</summary>
public sealed class MatrixModelTests
{
    private const int Order = 100;

    private const string Form = "sum(C[i][j]*x[i]*x[j] for i in 1..n for j in 1..n)";

    private const string Scenarios = """
        scenarios: {count: 40, seed: 1, random: {d: "uniform(1, 2)"}}

        """;

    [Theory]
    [InlineData($"minimize: {Form}", true)]
    [InlineData($"maximize: {Form}", false)]
    [InlineData("minimize: sum(C[i][j]*(x[i] - 1/i)*(x[j] - 1/j) for i in 1..n for j in 1..n)", true)]
    [InlineData("minimize: (x - y) @ C @ (x - y)", true)]
    [InlineData($"minimize: sqrt({Form})", true)]
    [InlineData($"minimize: {Form} - 101*x[1]^2", false)]
    [InlineData("minimize: sum((sum(C[i]*x) - i)^2 for i in 1..n)", true)]
    [InlineData("minimize: log(sum(exp(sum(C[i]*y)/9) for i in 1..n))", true)]
    [InlineData("minimize: max(sin(sum(C[i]*y)) for i in 1..20)", false)]
    [InlineData(Scenarios + "minimize: cvar(sum(exp(d*sum(C[i]*y)/99) for i in 1..20), 0.8)", true)]
    [InlineData("minimize: x[1]\nsubject_to: ['sum(C[i]*x) <= i for i in 1..n', 'sum(C[2]*y) >= sum(C[1]*x)/3']", true)]
    public async Task Rows_give_the_values_slopes_and_proofs_of_their_entries(string problem, bool isConvex)
    {
        var text = MatrixText.Declarations(Order) + problem;
        using var byRows = new Bench(text);
        using var byEntries = new Bench(ModelText.Read(text, new ModelOverrides { WritesOut = true }));
        Assert.Contains(Graph.Reachable(byRows.Form.Model.AllRoots()), node => node.Operation is WeightedSum);
        Assert.Equal([isConvex, isConvex], [byRows.Form.IsConvex, byEntries.Form.IsConvex]);

        var expected = await NumbersOfAsync(byEntries);
        var actual = await NumbersOfAsync(byRows);
        Assert.Equal(expected.Count, actual.Count);
        foreach (var (a, b) in expected.Zip(actual))
            Property.AssertClose(a, b, 1e-11);
    }

    [Theory]
    [InlineData(63, false)]
    [InlineData(64, true)]
    public async Task A_long_form_of_single_terms_is_gathered_into_rows(int n, bool isGathered)
    {
        const string Positive = "sum((1 + n*(1 - min(abs(i - j), 1)))*x[i]*x[j] for i in 1..n for j in 1..n)";
        using var bench = new Bench($"parameters: {{n: {n}}}\nvariables: {{x: {{size: n}}}}\nminimize: {Positive}");
        Assert.Equal(isGathered, n * n >= WrittenForms.FewestTerms);
        Assert.Equal(isGathered, Graph.Reachable(bench.Form.Rows).Exists(node => node.Operation is WeightedSum));
        Assert.True(bench.Form.IsConvex);

        var oracle = await bench.OracleAsync();
        Assert.Equal([2.0 * n * n], await oracle.RowsAtAsync(SlopeArithmetic.Filled(n, 1)));
        var hessian = await oracle.ObjectiveHessianAsync(default);
        Assert.All(hessian!.Entries(), entry => Assert.Equal(entry.Row == entry.Column ? 2 + (2 * n) : 2, entry.Value));
    }

    /// <summary>The linear rows, and the values and slopes at a centre and after a step from it.</summary>
    private static async Task<List<double>> NumbersOfAsync(Bench bench)
    {
        var random = new Random(5);
        double[] Point() => [.. Enumerable.Range(0, 2 * Order).Select(_ => random.NextDouble())];
        var (centre, trial, direction) = (Point(), Point(), Point());
        var oracle = await bench.OracleAsync();
        var actual = Approximation.Actual(oracle.Shape);
        var at = await oracle.EvaluateAsync(centre, actual, default);
        var after = await oracle.EvaluateLinearisedAsync(new Probe(centre, trial), actual, workingSet: false, default);
        return
        [
            .. oracle.Shape.Region.Rows.SelectMany(row => new[] { row.Upper, row.Slope.Dot(direction) }),
            .. at.Smooth.SelectMany(tangent => new[] { tangent.Value, tangent.Gradient.Dot(direction) }),
            .. at.Terms.Cuts.Concat(after.Cuts).SelectMany(cut => new[] { cut.Value, cut.Slope.Dot(direction) }),
        ];
    }
}
