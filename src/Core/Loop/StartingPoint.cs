using CompositeOpt.Core.Certificates;
using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Units;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Loop;

/// <summary>The outcome of the search for a centre.</summary>
/// <param name="Point">The last point tried.</param>
/// <param name="Centre">Its evaluation, if the problem is finite there.</param>
/// <param name="Failure">Otherwise, how the solve ends.</param>
internal sealed record Foothold(double[] Point, EvaluatedPoint? Centre, Verdict? Failure = null);

/// <summary>Finds a point of X near a given one at which an approximation has finite values and derivatives.</summary>
internal sealed class StartingPoint(ICompositeOracle oracle)
{
    /// <summary>Two pairs of opposite directions.</summary>
    public const int MostNudges = 4;

    /// <summary>The most rounds of feasibility cuts.</summary>
    private const int MostProjections = 500;

    /// <summary>
    /// Most searches end within so many rounds, each cheaper than the linear program of <see cref="HeldDomains"/>.
    /// </summary>
    private const int RoundsOfCutsAlone = 5;

    /// <summary>The most constraints that a message names.</summary>
    private const int MostNames = 8;

    /// <summary>
    /// In units: short enough to stay by the start, and long enough for a slope there to be moderate.
    /// </summary>
    private const double NudgeLength = 1e-3;

    /// <summary>Its multiples give each variable a length of its own.</summary>
    private const double GoldenRatio = 0.618;

    /// <summary>The domain cuts met on the way.</summary>
    public List<LinearRow> DomainRows { get; } = [];

    private ProblemShape Shape => oracle.Shape;

    public async Task<Foothold> FindAsync(double[] wanted, Approximation approximation, CancellationToken cancellation)
    {
        var point = Shape.Region.Clamp(wanted);
        double[]? firstUndefined = null;
        HeldDomains? held = null;
        for (int round = 0, nudges = 0; round < MostProjections; round++)
        {
            var projected = Project(point, cancellation);
            if (projected.Failure is not null)
                return projected;

            point = projected.Point;
            var centre = await oracle.EvaluateAsync(point, approximation, cancellation);
            if (centre.IsFinite())
                return new Foothold(point, centre);
            if (centre.Terms.DomainCuts.Length > 0)
            {
                if (!Shape.HasGlobalDomainCuts)
                    DomainRows.Clear();
                foreach (var cut in centre.Terms.DomainCuts)
                    DomainRows.Add(LinearRow.AtMostZero(cut.Value, cut.Slope, point, cut.Reason));
                if (round + 1 < RoundsOfCutsAlone || !Shape.HasGlobalDomainCuts)
                    continue;

                held ??= new HeldDomains();
                var region = Shape.Region.With(DomainRows);
                var within = held.Enter(centre.Terms.DomainCuts, region, point, UnitsAt(point, region), cancellation);
                point = within ?? point;
                continue;
            }

            // Finite values with an infinite slope, as of sqrt(x) at 0, mean the edge of the domain.
            var isOnEdge = firstUndefined is not null || double.IsFinite(Shape.RowValues(centre).Largest());
            firstUndefined ??= point;
            nudges++;
            if (nudges > MostNudges || !isOnEdge)
                throw await oracle.ExplainUndefinedAsync(firstUndefined, approximation, cancellation);
            point = Nudge(Shape.Region, firstUndefined, UnitsAt(firstUndefined, Shape.Region), nudges);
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
            var unevenness = 1 + (j * GoldenRatio * (alternates ? -1 : 1) % 1 / 2);
            var rises = (attempt + (alternates ? j : 0)) % 2 == 1;
            var direction = point[j] == region.Lower[j] || (rises && point[j] != region.Upper[j]) ? 1 : -1;
            moved[j] = point[j] + (NudgeLength * direction * unevenness * units[j]);
        }

        return region.Clamp(moved);
    }

    private static double[] UnitsAt(double[] point, Polyhedron region) => new UnitSuggestion(point, region, []).Bold;

    /// <summary>The weighted sum of a polyhedron's rows, as evidence that they contradict each other.</summary>
    private static Evidence Contradiction(Polyhedron region, double[] point, double[] multipliers)
    {
        var shape = new ProblemShape { Start = point, Region = region, Rows = [RowKind.Objective], Terms = [] };
        var model = new LocalModel(shape, point, [new Tangent(0, SparseVector.Empty)], [], []);
        return new Evidence(model, new Multipliers([0], [], multipliers));
    }

    /// <summary>
    /// A point that meets X and the domain cuts, the nearest if that can be found; or why there is none.
    /// </summary>
    private Foothold Project(double[] point, CancellationToken cancellation)
    {
        // No implied bounds, so that a proof rests on just the rows that it names.
        var region = Polyhedron.AsGiven(Shape.Region.Lower, Shape.Region.Upper, [.. Shape.Region.Rows, .. DomainRows]);
        if (region.Violation(point) == 0)
            return new Foothold(point, null);

        var projection = new Projection(region, point, UnitsAt(point, Shape.Region.With(DomainRows)), cancellation);
        foreach (var solve in (Func<ProjectionAttempt?>[])[projection.Nearest, projection.LeastViolated])
        {
            var attempt = solve();
            if (attempt is null)
                continue;
            if (attempt.IsFound)
                return new Foothold(attempt.Point, null);

            var evidence = Refinement.Of(Contradiction(region, point, attempt.Multipliers), 0, cancellation).Evidence;
            if (Checker.ProvesInfeasible(evidence))
                return new Foothold(point, null, Conflict(region, evidence.Multipliers.Region));
        }

        const string Message = "No point that meets the linear constraints was found, nor a proof that there is none.";
        return new Foothold(point, null, new Verdict(SolveStatus.Limit, Message));
    }

    private Verdict Conflict(Polyhedron region, double[] multipliers)
    {
        var names = region.Rows.Where((_, k) => multipliers[k] != 0).Select(row => row.Name).Distinct().ToList();
        var listed = string.Join("; ", names.Take(MostNames));
        var rest = names.Count > MostNames ? $"; and {names.Count - MostNames} more" : "";
        var conflict = $"meets these together: {listed}{rest}.";

        // Cuts of a domain that is not convex hold only near the point at which they were made.
        return Shape.HasGlobalDomainCuts || DomainRows.Count == 0
            ? new(SolveStatus.Infeasible, $"No point within the bounds {conflict}")
            : new(SolveStatus.LocallyInfeasible, $"No point found near the start {conflict}");
    }
}
