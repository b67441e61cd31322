using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Quadratic;

namespace CompositeOpt.Core.Loop;

/// <summary>The outcome of the search for a centre.</summary>
/// <param name="Point">The last point tried.</param>
/// <param name="Centre">Its evaluation, if the problem is finite there.</param>
/// <param name="Failure">Otherwise, how the solve ends.</param>
internal sealed record Foothold(double[] Point, EvaluatedPoint? Centre, Verdict? Failure = null);

/// <summary>Finds a point of X near a given one at which an approximation has finite values and derivatives.</summary>
internal sealed class StartingPoint(ICompositeOracle oracle)
{
    public const int MostNudges = 4;

    private const int MostProjections = 500, MostNames = 8;
    private const double NudgeLength = 1e-3;

    /// <summary>The domain cuts met on the way.</summary>
    public List<LinearRow> DomainRows { get; } = [];

    public int Evaluations { get; private set; }

    public async Task<Foothold> FindAsync(double[] wanted, Approximation approximation, CancellationToken cancellation)
    {
        var (shape, point, nudges) = (oracle.Shape, oracle.Shape.Region.Clamp(wanted), 0);
        var units = Array.ConvertAll(Scaling.NaturalUnits(point, shape.Region), unit => unit > 0 ? unit : 1);
        double[]? firstUndefined = null;
        for (var round = 0; round < MostProjections; round++)
        {
            var projected = Project(point, units, out var conflict);
            if (projected is null)
            {
                var isProved = DomainRows.Count == 0 || shape.HasGlobalDomainCuts;
                var status = isProved ? SolveStatus.Infeasible : SolveStatus.LocallyInfeasible;
                return new Foothold(point, null, new Verdict(status, conflict));
            }

            point = projected;
            Evaluations++;
            var centre = await oracle.EvaluateAsync(point, approximation, cancellation);
            if (centre.IsFinite())
                return new Foothold(point, centre);

            if (centre.Terms.DomainCuts.Length > 0)
            {
                if (!shape.HasGlobalDomainCuts)
                    DomainRows.Clear();
                foreach (var cut in centre.Terms.DomainCuts)
                    DomainRows.Add(LinearRow.AtMostZero(cut.Value, cut.Slope, point, cut.Reason));
                continue;
            }

            // Finite values with an infinite slope, as of sqrt(x) at 0, mean that the point is on the edge of the domain.
            firstUndefined ??= point;
            if (++nudges > MostNudges || (nudges == 1 && !double.IsFinite(shape.RowValues(centre).Largest())))
                throw await oracle.ExplainUndefinedAsync(firstUndefined, approximation, cancellation);
            point = Nudge(shape.Region, firstUndefined, units, nudges);
        }

        var message = $"No point at which the problem is finite was found in {MostProjections} rounds.";
        return new Foothold(point, null, new Verdict(SolveStatus.Limit, message));
    }

    /// <summary>
    /// A point a little inside the bounds, in a direction that differs with each attempt and favours no symmetry.
    /// </summary>
    public static double[] Nudge(Polyhedron region, double[] point, double[] units, int attempt)
    {
        // Attempts come in opposite pairs. The first pair moves all variables one way, and the second alternates them.
        var alternates = attempt > 2;
        var moved = new double[point.Length];
        for (var j = 0; j < moved.Length; j++)
        {
            // Multiples of the golden ratio give each variable a length of its own.
            var unevenness = 1 + (j * 0.618 * (alternates ? -1 : 1) % 1 / 2);
            var rises = (attempt + (alternates ? j : 0)) % 2 == 1;
            var direction = point[j] == region.Lower[j] || (rises && point[j] != region.Upper[j]) ? 1 : -1;
            moved[j] = point[j] + (NudgeLength * direction * unevenness * units[j]);
        }

        return region.Clamp(moved);
    }

    /// <summary>The nearest point that meets X and the domain cuts; or null, with the rows that contradict each other.</summary>
    private double[]? Project(double[] point, double[] units, out string conflict)
    {
        var region = oracle.Shape.Region;
        List<LinearRow> named = [.. region.Rows, .. DomainRows];
        var rows = named.ConvertAll(row => Polyhedron.OnStep(row, point, units));
        conflict = "";
        if (rows.TrueForAll(row => row.Lower <= 0 && row.Upper >= 0))
            return point;

        var nearest = region.ShortestStep(point, units, rows);
        if (nearest.Status != QuadraticStatus.Infeasible)
            return region.Advance(point, units, nearest.Step);

        var noise = 1e-9 * nearest.RowMultipliers.Largest();
        var culprits = named.Where((_, k) => Math.Abs(nearest.RowMultipliers[k]) > noise);
        var names = culprits.Select(row => row.Name).Distinct().ToList();

        // Cuts of a domain that is not convex hold only near the point at which they were made.
        var where = oracle.Shape.HasGlobalDomainCuts || DomainRows.Count == 0 ? "within the bounds" : "found near the start";
        conflict = $"No point {where} meets these together: {string.Join("; ", names.Take(MostNames))}"
            + (names.Count > MostNames ? $"; and {names.Count - MostNames} more." : ".");
        return null;
    }
}
