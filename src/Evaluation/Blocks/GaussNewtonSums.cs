using System.Numerics;
using System.Runtime.CompilerServices;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>
/// Answers a <see cref="GaussNewtonQuery"/>. A kernel gives the Jacobian of the residuals for a tile of scenarios, and
/// one rank-k update adds its products.
/// </summary>
internal sealed class GaussNewtonSums
{
    private readonly ScenarioChunks chunks;
    private readonly GaussNewtonQuery query;
    private readonly GaussNewtonPart part;
    private readonly KernelRun run;
    private readonly GramMatrix[] matrices;
    private readonly int variables;
    private readonly int? weightColumn;
    private readonly double[] outputs, jacobian;
    private readonly CancellationToken cancellation;

    public GaussNewtonSums(
        CompositeForm form, ScenarioChunks chunks, GaussNewtonQuery query, CancellationToken cancellation)
    {
        this.chunks = chunks;
        this.query = query;
        this.cancellation = cancellation;
        var measure = form.Measures[query.At.Measure];
        part = SumOfSquares.Of(form).Under(measure)!;
        run = part.Kernel.Bind(query.At.Inputs);
        matrices = Array.ConvertAll(part.Groups, group => new GramMatrix(group.Variables.Length));
        variables = form.Inputs.Variables;
        weightColumn = measure.Node.Operation == Operations.Total ? null : form.ProbabilityColumn;
        outputs = new double[part.Kernel.Outputs * KernelRun.Tile];
        jacobian = new double[part.Groups.Max(group => group.Variables.Length) * KernelRun.Tile];
    }

    public long Evaluated => run.Rows;

    public SumsAnswer Answer() => new(Sum(0, chunks.Used(query.At.ScenarioLimit)));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void DropNegatives(Span<double> curvatures)
    {
        foreach (ref var curvature in curvatures)
            curvature = curvature < 0 ? 0 : curvature;
    }

    /// <summary>Sums chunks over the tree of <see cref="PairwiseSum"/> depth first, to hold few matrices.</summary>
    private double[] Sum(int first, int count)
    {
        if (count <= 1)
            return count == 1 ? SumOfChunk(first) : new double[part.Entries];
        var leading = 1 << BitOperations.Log2((uint)(count - 1));
        var sums = Sum(first, leading);
        Dense.Add(sums, 1, Sum(first + leading, count - leading));
        return sums;
    }

    private double[] SumOfChunk(int k)
    {
        var chunk = chunks[k];
        var rows = chunks.Rows(k, query.At.ScenarioLimit);
        for (var first = 0; first < rows; first += KernelRun.Tile)
        {
            cancellation.ThrowIfCancellationRequested();
            AddTile(chunk, first, Math.Min(KernelRun.Tile, rows - first));
        }

        var sums = new double[part.Entries];
        var written = 0;
        for (var group = 0; group < matrices.Length; group++)
        {
            matrices[group].MoveTo(sums.AsSpan(written));
            written += (int)part.Groups[group].Entries;
        }

        return sums;
    }

    private void AddTile(Chunk chunk, int first, int count)
    {
        run.Tabulate(chunk, first, count, outputs);
        for (var group = 0; group < matrices.Length; group++)
        {
            foreach (var residual in part.Groups[group].Members)
            {
                var weights = outputs.AsSpan(residual.Output * count, count);
                if (!query.IsSigned)
                    DropNegatives(weights);
                if (weightColumn is { } column)
                    GramMatrix.Multiply(weights, chunk.Column(column)[first..], weights);
                matrices[group].Add(SlopesOf(residual, part.Groups[group].Variables, count), weights);
            }
        }
    }

    /// <summary>A residual's slopes by each variable of its group in turn, through the measures too.</summary>
    private ReadOnlySpan<double> SlopesOf(Residual residual, int[] ofGroup, int count)
    {
        var direct = outputs.AsSpan((residual.Output + 1) * count);
        if (residual.Measures.Length == 0 && residual.Variables.Length == ofGroup.Length)
            return direct;

        jacobian.AsSpan(0, ofGroup.Length * count).Clear();
        for (var k = 0; k < residual.Variables.Length; k++)
        {
            var place = Array.BinarySearch(ofGroup, residual.Variables[k]);
            direct.Slice(k * count, count).CopyTo(jacobian.AsSpan(place * count));
        }

        for (var k = 0; k < residual.Measures.Length; k++)
        {
            var byMeasure = direct.Slice((residual.Variables.Length + k) * count, count);
            var ofMeasure = query.MeasureSlopes.AsSpan(Array.IndexOf(part.Measures, residual.Measures[k]) * variables);
            for (var place = 0; place < ofGroup.Length; place++)
                Dense.Add(jacobian.AsSpan(place * count), ofMeasure[ofGroup[place]], byMeasure);
        }

        return jacobian;
    }
}
