using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Certificates;

/// <summary>
/// A way to change the weights of some evidence. It belongs to a condition on a step from the centre, that
/// <c>Slope·step</c> lie between two sides.
/// </summary>
/// <param name="Slope">What a unit of the change adds to the Lagrangian's slope.</param>
/// <param name="Lower">The lower side.</param>
/// <param name="Upper">The upper side.</param>
/// <param name="IsWeighted">Whether it has a weight already, which may then change either way.</param>
/// <param name="Apply">Makes the change, by a given amount.</param>
internal sealed record WeightChange(
    SparseVector Slope, double Lower, double Upper, bool IsWeighted, Action<double> Apply);

/// <summary>The ways to change some weights such that those of each term's cuts still sum to their row's.</summary>
internal sealed class WeightChanges
{
    private readonly LocalModel model;
    private readonly double[] rows, cuts, region;

    // For each term its heaviest cut, which gives up what the term's other cuts gain.
    private readonly int[] keys;

    /// <param name="model">The model.</param>
    /// <param name="weights">Admissible weights for it, which are copied.</param>
    /// <param name="terms">The number of leading terms among whose cuts weight may move.</param>
    public WeightChanges(LocalModel model, Multipliers weights, int terms)
    {
        this.model = model;
        rows = [.. weights.Rows];
        cuts = [.. weights.Cuts];
        region = [.. weights.Region];
        keys = new int[model.TermValues.Length];
        Array.Fill(keys, -1);
        for (var k = 0; k < cuts.Length; k++)
        {
            var term = model.Cuts[k].Term;
            if (term != BundleCut.Domain && (keys[term] < 0 || cuts[k] >= cuts[keys[term]]))
                keys[term] = k;
        }

        for (var k = 0; k < cuts.Length; k++)
        {
            if (model.Cuts[k].Term < terms)
                ListCut(k);
        }

        ListConstraints();
    }

    public List<WeightChange> All { get; } = [];

    /// <summary>The weights, with the changes that have been applied.</summary>
    public Multipliers Weights => new(rows, cuts, region);

    private void ListCut(int k)
    {
        var cut = model.Cuts[k];
        if (cut.Term == BundleCut.Domain)
        {
            All.Add(new(cut.Slope, double.NegativeInfinity, -cut.Level, cuts[k] > 0, change => cuts[k] += change));
            return;
        }

        var key = keys[cut.Term];
        if (key == k || cuts[key] == 0)
            return;
        var difference = WithoutZeros(cut.Slope.Plus(-1, model.Cuts[key].Slope));
        All.Add(new(difference, double.NegativeInfinity, model.Cuts[key].Level - cut.Level, cuts[k] > 0, change =>
        {
            cuts[k] += change;
            cuts[key] -= change;
        }));
    }

    private void ListConstraints()
    {
        // Without an objective all weights could shrink to nothing, so the one that shows the most stays as it is.
        var shown = rows.Zip(model.RowValues, (weight, value) => weight * value).ToList();
        shown.AddRange(model.Shape.Region.Rows.Select((row, k) => Math.Abs(region[k]) * row.Violation(model.Centre)));
        var pinned = rows[0] > 0 ? 0 : shown.IndexOf(shown.Max());

        var termsOfRow = Enumerable.Range(0, keys.Length).ToLookup(term => model.Shape.Terms[term].Row);
        for (var row = 1; row < rows.Length; row++)
        {
            if (row != pinned)
                ListRow(row, [.. termsOfRow[row].Select(term => keys[term])]);
        }

        foreach (var (k, row) in model.Shape.Region.Rows.Index())
        {
            var value = row.Slope.Dot(model.Centre);
            if (rows.Length + k != pinned)
                All.Add(new(row.Slope, row.Lower - value, row.Upper - value, region[k] != 0, by => region[k] += by));
        }
    }

    private void ListRow(int row, int[] ownKeys)
    {
        var (value, slope) = model.Smooth[row];
        foreach (var key in ownKeys)
        {
            value += model.Cuts[key].Level;
            slope = slope.Plus(1, model.Cuts[key].Slope);
        }

        var isWeighted = rows[row] != 0 || model.Shape.Rows[row] == RowKind.Equality;
        All.Add(new(WithoutZeros(slope), double.NegativeInfinity, -value, isWeighted, change =>
        {
            rows[row] += change;
            foreach (var key in ownKeys)
                cuts[key] += change;
        }));
    }

    private static SparseVector WithoutZeros(SparseVector slope) => slope.Where((_, entry) => entry != 0);
}
