using System.Runtime.CompilerServices;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Lifting;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>Answers a <see cref="SidesQuery"/>. Each scenario's own variables take their least values.</summary>
internal sealed class SideScan
{
    private const int Tile = FeatureTiles.Capacity;

    private readonly SidesQuery query;
    private readonly Template template;
    private readonly FeatureTiles tiles;
    private readonly double[]?[] own;
    private readonly long[] keys = new long[Tile];
    private readonly int[] highest = new int[Tile];
    private readonly double[] margins = new double[Tile], second = new double[Tile], piece = new double[Tile];

    public SideScan(CompositeForm form, SidesQuery query)
    {
        this.query = query;
        template = LiftedForm.Of(form).Templates[query.Template];
        tiles = new FeatureTiles(template, query.At.Inputs);
        own = new double[]?[template.Lower.Count];
    }

    public ValuesAnswer Over(ScenarioChunks chunks, CancellationToken cancellation)
    {
        var width = Sides.Width(template);
        var scans = new double[chunks.Count][];
        for (var k = 0; k < scans.Length; k++)
        {
            cancellation.ThrowIfCancellationRequested();
            var chunk = chunks[k];
            scans[k] = new double[chunk.Count * width];
            for (var row = 0; row < chunk.Count; row += Tile)
            {
                tiles.MoveTo(chunk, row);
                Scan(scans[k].AsSpan(row * width, tiles.Count * width), width);
            }
        }

        return new ValuesAnswer(new Pieces(scans));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Scan(Span<double> scan, int width)
    {
        Array.Clear(keys);
        margins.AsSpan().Fill(double.PositiveInfinity);
        foreach (var cost in template.Costs.Where(cost => cost.Stage is not null))
            NoteSlopes(cost.Stage!);
        foreach (var kink in template.Kinks)
            Settle(kink);

        var outcomes = template.Outcomes;
        for (var k = 0; k < outcomes.Count; k++)
        {
            Evaluate(outcomes[k].Value);
            for (var s = 0; s < tiles.Count; s++)
                scan[(s * width) + k] = piece[s];
        }

        for (var s = 0; s < tiles.Count && width > outcomes.Count; s++)
        {
            scan[(s * width) + width - 2] = keys[s];
            scan[(s * width) + width - 1] = margins[s];
        }
    }

    /// <summary>
    /// A second stage's side is its slope in x. Single precision lets slopes agree that differ by rounding.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void NoteSlopes(FormFunction stage)
    {
        for (var j = 1; j <= stage.Function.Variables.Length; j++)
        {
            var slopes = tiles.Column(stage.FirstColumn + j);
            for (var s = 0; s < slopes.Length; s++)
                keys[s] = Sides.Mix(keys[s], BitConverter.SingleToInt32Bits((float)slopes[s] + 0f));
        }
    }

    /// <summary>Finds a kink's value, its highest piece, and how far that is above the next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Settle(Kink kink)
    {
        var top = own[kink.Variable] ??= new double[Tile];
        top.AsSpan().Fill(kink.HasFloor ? 0 : double.NegativeInfinity);
        second.AsSpan().Fill(double.NegativeInfinity);
        Array.Clear(highest);
        for (var k = 0; k < kink.Pieces.Count; k++)
        {
            Evaluate(kink.Pieces[k]);
            for (var s = 0; s < tiles.Count; s++)
            {
                highest[s] = piece[s] > top[s] ? k + 1 : highest[s];
                second[s] = Math.Max(second[s], Math.Min(top[s], piece[s]));
                top[s] = Math.Max(top[s], piece[s]);
            }
        }

        for (var s = 0; s < tiles.Count; s++)
        {
            keys[s] = Sides.Mix(keys[s], kink.IsSquared ? BitConverter.DoubleToInt64Bits(top[s]) : highest[s]);
            margins[s] = Math.Min(margins[s], top[s] - second[s]);
        }
    }

    /// <summary>Leaves the values of a linear function in <see cref="piece"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Evaluate(List<Entry> function)
    {
        var values = piece.AsSpan(0, tiles.Count);
        values.Clear();
        foreach (var (place, index, feature, factor) in function)
        {
            if (place is Place.Own or Place.Cost)
            {
                AddVarying(values, place, index, tiles[feature], factor);
                continue;
            }

            // Most variables of a wide model rest at 0.
            var multiple = place == Place.Shared ? factor * query.Shared[index] : factor;
            if (multiple != 0)
                Dense.Add(values, multiple, tiles[feature]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddVarying(Span<double> values, Place place, int index, ReadOnlySpan<double> feature, double factor)
    {
        var cost = place == Place.Cost ? template.Costs[index] : null;
        var square = cost is { Stage: null } ? cost.Hessian[0] : null;
        var varying = cost?.Stage is { } stage ? tiles.Column(stage.FirstColumn) : own[square?.Row ?? index];
        for (var s = 0; s < values.Length; s++)
            values[s] += factor * feature[s] * varying[s] * (square is null ? 1 : square.Factor * varying[s] / 2);
    }
}
