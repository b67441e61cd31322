using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>Puts together the Gauss–Newton matrix of an objective that is a <see cref="SumOfSquares"/>.</summary>
internal sealed class GaussNewtonMatrix(CompositeForm form, IScenarioBlocks blocks, Centres centres)
{
    // The matrix of a quadratic is the same at every point, for as long as the sample is.
    private double[]? constant;
    private long constantScenarios;

    /// <summary>The matrix row by row; null if the objective is no such sum.</summary>
    public async Task<double[]?> AtAsync(double[] point, Approximation approximation, CancellationToken cancellation)
    {
        if (SumOfSquares.Of(form).Objective is not [_, ..] parts)
            return null;
        if (constant is not null && constantScenarios == approximation.Scenarios)
            return [.. constant];

        var sweep = await centres.AtAsync(point, approximation, needsWorkingSets: false, cancellation);
        var sum = new SymmetricSum(point.Length);
        foreach (var (measure, factor, part) in parts)
        {
            if (measure is null)
                AddOutsideMeasures(sum, part, sweep);
            else
                await AddAsync(sum, measure, factor, sweep, isSigned: false, cancellation);
        }

        var matrix = sum.ToDense();
        if (matrix is not null && Array.TrueForAll(parts, entry => entry.Part.IsQuadratic))
        {
            constant = [.. matrix];
            constantScenarios = approximation.Scenarios;
        }

        return matrix;
    }

    /// <summary>Adds a multiple of the matrix of a mean or a total of losses.</summary>
    public async Task AddAsync(
        SymmetricSum sum, FormMeasure measure, double factor, MeasureSweep sweep, bool isSigned,
        CancellationToken cancellation)
    {
        var part = SumOfSquares.Of(form).Under(measure)!;
        if (part.Groups.Length == 0)
            return;

        var n = form.Inputs.Variables;
        var slopes = new double[part.Measures.Length * n];
        for (var k = 0; k < part.Measures.Length; k++)
            sweep.Values[part.Measures[k]]!.Whole.Slope.AddTo(slopes.AsSpan(k * n), 1);
        var at = sweep.PointOf(measure);
        var answer = await blocks.AskAsync(new GaussNewtonQuery(at, isSigned, slopes), cancellation);

        var weight = factor * centres.Evaluators[measure.Index].Weight(at);
        var triangles = answer.Sums.AsMemory();
        foreach (var group in part.Groups)
        {
            sum.AddBlock(weight, group.Variables, triangles);
            triangles = triangles[(int)group.Entries..];
        }
    }

    private void AddOutsideMeasures(SymmetricSum sum, GaussNewtonPart part, MeasureSweep sweep)
    {
        var outputs = part.Kernel.Evaluate(sweep.Inputs);
        foreach (var residual in part.Groups.SelectMany(group => group.Members))
        {
            var slope = residual.FixedSlope ?? SlopeOf(residual, outputs.AsSpan(residual.Output + 1), sweep);
            sum.AddSquare(Math.Max(outputs[residual.Output], 0), slope);
        }
    }

    private SparseVector SlopeOf(Residual residual, ReadOnlySpan<double> outputs, MeasureSweep sweep)
    {
        var direct = new SparseVector(residual.Variables, outputs[..residual.Variables.Length].ToArray());
        if (residual.Measures.Length == 0)
            return direct;

        var slope = new double[form.Inputs.Variables];
        direct.AddTo(slope, 1);
        for (var k = 0; k < residual.Measures.Length; k++)
            sweep.Values[residual.Measures[k]]!.Whole.Slope.AddTo(slope, outputs[residual.Variables.Length + k]);
        return SparseVector.Of(slope);
    }
}
