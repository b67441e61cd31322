using CompositeOpt.Formats.ModelFiles;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Formats.Tests.ModelFiles;

public sealed class LargeMatrixTests
{
    private const int Order = 100;

    private const string Form = "sum(C[i][j]*x[i]*x[j] for i in 1..n for j in 1..n)";

    private static readonly string Declarations = MatrixText.Declarations(Order);

    private static readonly ModelOverrides ByEntries = new() { WritesOut = true };

    [Theory]
    [InlineData(Form, true)]
    [InlineData("sum(-x[j]*2*C[i, j]*y[i] for i in 1..n for j in 1..i if j != 3)", true)]
    [InlineData("sum(C[i][j]*(x[i] - i/9)*(x[j] - 2*y[j]) for i in 1..n for j in 1..n)", true)]
    [InlineData("sum(C[i][j]*x[1 + abs(i - j)]*(y[j] + i) for i in 1..7 for j in 1..n)", false)]
    [InlineData("(x - 1) @ C @ (x - y)", true)]
    [InlineData("sum(sum(C[i]*x)^2 for i in 1..n)", true)]
    [InlineData("sum(sum(-row*3*y) for row in C)", true)]
    [InlineData("sum(C[i][7]*x[i] for i in 1..n)", true)]
    [InlineData("sum(C[2]*x*y) + sum(C[3][1..20]*x[1..20]) + C[4][5]", false)]
    [InlineData("sum(C[1][j]*exp(x[j]) for j in 1..n) + sum(C[2]*x*x*x)", false)]
    [InlineData("sum(sum(C[i]*x[i] for i in 1..n)) + sum(C*x) + sum(C[1]*C[2])", false)]
    public void A_sum_over_a_large_matrix_has_the_value_of_its_terms(string objective, bool hasRows)
    {
        var text = $"{Declarations}minimize: {objective}";
        var byRows = ModelText.Read(text).Objective;
        Assert.Equal(hasRows, Graph.Reachable([byRows]).Exists(node => node.Operation is WeightedSum));

        var random = new Random(1);
        double[] point = [.. Enumerable.Range(0, 2 * Order).Select(_ => random.NextDouble())];
        var expected = ModelText.ValueAt(ModelText.Read(text, ByEntries).Objective, point);
        Property.AssertClose(expected, ModelText.ValueAt(byRows, point), 1e-12);
    }

    [Theory]
    [InlineData(99, false)]
    [InlineData(100, true)]
    [InlineData(400, true)]
    public void Only_a_large_matrix_takes_a_few_nodes_for_each_row(int n, bool isKept)
    {
        var model = ModelText.Read($"{MatrixText.Declarations(n)}minimize: {Form}");
        Assert.Equal(isKept, model.Objective.Graph.Count < 4 * n);
    }

    [Theory]
    [InlineData("sum(C[1][§j + 1]*x[j] for j in 1..n)", "index 101 is out of range")]
    [InlineData("sum(C[1][§j/2]*x[j] for j in 1..n)", "must be a whole number")]
    [InlineData("sum(§C[1]*x[1..5])", "differ in size")]
    [InlineData("sum(§C[1][j]*x[j]*inf for j in 1..n)", "infinity")]
    public void A_fault_in_such_a_sum_is_named_as_in_any_other(string objective, string cause) =>
        ModelText.AssertRefused($"{Declarations}minimize: {objective}", cause);

    [Fact]
    public void Rows_are_stored_with_their_weights()
    {
        var model = ModelText.Read($"{Declarations}minimize: {Form}");
        var bytes = ModelFormat.Write(model);
        var read = ModelFormat.Read(bytes, _ => []);
        Assert.Equal(bytes, ModelFormat.Write(read));
        double[] point = [.. Enumerable.Range(0, Order).Select(j => Math.Sin(j))];
        Assert.Equal(ModelText.ValueAt(model.Objective, point), ModelText.ValueAt(read.Objective, point));

        var changed = Declarations.Replace("[100,", "[101,", StringComparison.Ordinal);
        var other = ModelText.Read($"{changed}minimize: {Form}");
        Assert.NotEqual(ModelFormat.Fingerprint(model), ModelFormat.Fingerprint(other));
    }

    [Fact]
    public void A_checkpoint_of_the_model_written_out_is_resumed_and_one_of_another_is_not()
    {
        var text = $"{Declarations}minimize: {Form}";
        var folder = Directory.CreateTempSubdirectory();
        try
        {
            var path = Path.Combine(folder.FullName, "checkpoint");
            new CheckpointFile(path, ModelText.Read(text, ByEntries), new RunSettings()).Save([1, 2, 3]);
            Assert.Equal([1, 2, 3], new CheckpointFile(path, ModelText.Read(text), new RunSettings()).Load()!);
            var another = new CheckpointFile(path, ModelText.Read(text + " + 1"), new RunSettings());
            Assert.Throws<InputException>(another.Load);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
