using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Limits;

/// <summary>
/// Narrows the bands of a model's limits on probabilities, on one sample. A wide band lets the design move far, and a
/// narrow one is accurate. The last approximations meet the limits exactly, and go on while other exemptions gain.
/// </summary>
/// <param name="model">The model.</param>
/// <param name="options">The settings of the whole solve.</param>
/// <param name="host">Prices the designs.</param>
/// <param name="solveAside">Solves a model that is no approximation of this one.</param>
internal sealed class BandSchedule(
    Model model, SolverOptions options, IModelHost host, Func<Model, SolveResult> solveAside)
{
    /// <summary>
    /// The widest band. A solve on it removes two thirds of the design's error, and a narrower one less.
    /// </summary>
    public const double FirstWidth = 0.5;

    /// <summary>
    /// The narrowest band on plain scenarios, and where solves are costly or the tail is well filled.
    /// </summary>
    private const double NarrowestWidth = 1.0 / 16, NarrowestCostlyWidth = 0.25;

    /// <summary>
    /// A band is solved again while that moves the objective by more than this share, at most so often.
    /// </summary>
    private const double Settled = 1e-3, MostBandRepeats = 2;

    /// <summary>Each exact solve gains, but what so many have left is far below the error of any data.</summary>
    private const int MostExactRepeats = 30;

    /// <summary>On a sample, new exemptions of less than this part of a target are far below its error.</summary>
    private const double LeastChange = 0.005;

    /// <summary>
    /// An infeasible approximation is made again while its violation falls to this share of the last.
    /// </summary>
    private const double LessViolated = 0.99;

    /// <summary>A violation of so many tolerances may be the margin's doing.</summary>
    private const double MarginViolation = 10;

    /// <summary>
    /// The way to the unlimited design is searched from 2^-64 of it, to about a thousandth of the step.
    /// </summary>
    private const int Octaves = 64, Halvings = 16;

    /// <summary>So many draws give the scale of a member to about 7%.</summary>
    private const int ScaleSample = 400;

    private Ranking[] ranked = [];
    private double[]? rankedAt;

    public ProbabilityLimits Limits { get; } = new(model, options.FeasibilityTolerance);

    /// <summary>The scenarios of each limit at a decision. The latest are remembered for the result.</summary>
    public Ranking[] Rank(Plan plan, Model sampled, double[] point, CancellationToken cancellation)
    {
        Ranking[] RankAll(Pricing pricing) =>
            [.. Limits.Places.Select((_, k) => Limits.Rank(k, plan, sampled, pricing))];
        if (rankedAt != point)
            ranked = host.Price(sampled, point, RankAll, cancellation);
        rankedAt = point;
        return ranked;
    }

    /// <summary>Lets go of the remembered rankings, before another sample is asked about the same point.</summary>
    public void Forget() => rankedAt = null;

    /// <summary>The buffered approximation, made at the plan's point.</summary>
    public Plan Buffered(Plan plan, CancellationToken cancellation) =>
        Rescaled(plan, cancellation) with { Width = Plan.Buffered, Exemptions = Limits.Buffered(), Best = null };

    /// <summary>The first approximation on a new sample, made at the plan's point.</summary>
    public Plan Begin(Plan plan, Model sampled, double width, CancellationToken cancellation)
    {
        Forget();
        var fresh = plan with { Best = null, LastObjective = double.PositiveInfinity };
        return Limits.Count == 0 ? fresh : At(fresh, sampled, width, repeats: 0, cancellation);
    }

    /// <summary>The approximation after one that ended at a point; null if that was the last.</summary>
    public Plan? After(Plan plan, Model sampled, SolveResult result, double[] point, CancellationToken cancellation)
    {
        if (Limits.Count == 0)
            return null;

        var objective = model.Maximize ? -result.Objective : result.Objective;
        var isBest = objective < (plan.Best?.Objective ?? double.PositiveInfinity)
            && IsFeasible(result, Rank(plan, sampled, point, cancellation));
        var next = plan with
        {
            Point = point,
            LastObjective = objective,
            LastViolation = result.Violation,
            Best = isBest ? new Design(point, objective) : plan.Best,
        };
        if (plan.Width == 0)
            return plan.Repeats < MostExactRepeats ? AfterExact(plan, next, sampled, result, cancellation) : null;

        var hasMoved = Math.Abs(objective - plan.LastObjective) > Settled * Math.Abs(objective);
        var isCheap = plan.Sample is null && !model.IsCostly();
        if (hasMoved && isCheap && plan.Width < Plan.Buffered && plan.Repeats < MostBandRepeats)
            return At(next, sampled, plan.Width, plan.Repeats + 1, cancellation);

        var width = plan.Width / 2 >= (isCheap ? NarrowestWidth : NarrowestCostlyWidth) ? plan.Width / 2 : 0;
        return At(next, sampled, width, repeats: 0, cancellation);
    }

    private Plan? AfterExact(Plan last, Plan next, Model sampled, SolveResult result, CancellationToken cancellation)
    {
        var repeats = last.Repeats + 1;
        var isSolved = result.Status.IsSolved();
        var hasMargin = Array.Exists(last.Exemptions, exemption => exemption.Margin > 0);
        if (!isSolved && hasMargin && result.Violation <= MarginViolation * options.FeasibilityTolerance)
        {
            var bare = Array.ConvertAll(last.Exemptions, exemption => exemption with { Margin = 0 });
            return next with { Exemptions = bare, Repeats = repeats, LastObjective = double.PositiveInfinity };
        }

        // An approximation that is made at a feasible design keeps it feasible, and so can end no worse.
        var accuracy = options.Tolerance * Math.Abs(next.LastObjective);
        if (next.Best is { } best && !best.Point.SequenceEqual(last.Point) && best.Point != next.Point
            && (!isSolved || next.LastObjective > best.Objective + accuracy))
        {
            var back = next with { Point = best.Point, LastObjective = double.PositiveInfinity };
            return At(back, sampled, width: 0, repeats, cancellation);
        }

        var wasFeasible = last.LastViolation <= options.FeasibilityTolerance;
        var hasGained = isSolved
            ? !wasFeasible || next.LastObjective < last.LastObjective - accuracy
            : result.Violation < LessViolated * last.LastViolation;
        if (last.Repeats > 0 && !hasGained)
            return null;

        var again = At(next, sampled, width: 0, repeats, cancellation);
        var rankings = Rank(next, sampled, next.Point, cancellation);
        var share = sampled.Scenarios!.IsSample ? LeastChange : 0;
        bool HasChanged(int k) =>
            rankings[k].NewlyMarked(last.Exemptions[k].Exempt, again.Exemptions[k].Exempt) > share * Limits.Target(k);
        return Enumerable.Range(0, Limits.Count).Any(HasChanged) ? again : null;
    }

    private bool IsFeasible(SolveResult result, Ranking[] rankings)
    {
        var others = result.Constraints.Where((_, place) => !Limits.Places.Contains(place));
        return others.All(constraint => constraint.Violation <= options.FeasibilityTolerance)
            && Enumerable.Range(0, Limits.Count).All(k => rankings[k].Quantile(Limits.Target(k)) <= 0);
    }

    /// <summary>The plan with the scales that the members of its systems have at its point.</summary>
    private Plan Rescaled(Plan plan, CancellationToken cancellation)
    {
        var states = Array.ConvertAll(Limits.Places, place => model.Constraints[place].Left);
        if (Array.TrueForAll(states, state => ModeScales.MembersOf(state).Count == 1))
            return plan with { Factors = Array.ConvertAll(states, _ => Array.Empty<double>()) };

        Forget();
        var own = model.Scenarios as SampledScenarios;
        var few = model with { Scenarios = own?.Redrawn(ScaleSample, own.Seed) ?? model.Scenarios };
        double[][] Measure(Pricing pricing) => Array.ConvertAll(states, state => ModeScales.Measure(state, pricing));
        return plan with { Factors = host.Price(few, plan.Point, Measure, cancellation) };
    }

    private Plan At(Plan plan, Model sampled, double width, int repeats, CancellationToken cancellation)
    {
        // The start may have been far from any design, and the buffered solution is not.
        plan = plan.Width == Plan.Buffered ? Rescaled(plan, cancellation) : plan;
        var rankings = Rank(plan, sampled, plan.Point, cancellation);
        var exemptions = new Exemption[Limits.Count];
        for (var k = 0; k < exemptions.Length; k++)
        {
            var ranking = rankings[k];
            if (IsTied(k, ranking))
            {
                plan = plan.Unlimited is null ? WithUnlimited(plan, sampled) : plan;
                ranking = Loosened(k, plan, sampled, cancellation) ?? ranking;
            }

            // A limit state that is never negative, such as a shortage, has no room for a band or a margin.
            var isFlat = Math.Abs(rankings[k].Least) <= options.FeasibilityTolerance;

            // With integers, a margin would cost a whole unit wherever a design meets a scenario exactly.
            var hasMargin = !isFlat && !model.HasIntegers;
            exemptions[k] = Limits.Approximate(k, ranking, isFlat ? 0 : width, hasMargin);
        }

        return plan with { Width = width, Repeats = repeats, Exemptions = exemptions };
    }

    /// <summary>
    /// Whether the scenarios at the edge of a tail have the least value of all, and so have no order.
    /// </summary>
    private bool IsTied(int limit, Ranking ranking) =>
        ranking.Quantile(Limits.Target(limit)) == ranking.Least
        || (Math.Abs(ranking.Least) <= options.FeasibilityTolerance
            && ranking.Quantile(Limits.Target(limit)) <= options.FeasibilityTolerance);

    private Plan WithUnlimited(Plan plan, Model sampled)
    {
        var others = sampled.Constraints.Where(constraint => !ProbabilityLimits.IsOne(constraint));
        var unlimited = sampled with { Constraints = [.. others] };
        var result = solveAside(Decisions.StartingAt(unlimited, plan.Point));
        var point = Decisions.PointOf(result);
        return plan with { Unlimited = Array.TrueForAll(point, double.IsFinite) ? point : plan.Point };
    }

    /// <summary>
    /// The order in which tied scenarios would fail: that at the first design, on the way to the unlimited one, at
    /// which the whole tail has one. Null if no design there can be priced.
    /// </summary>
    private Ranking? Loosened(int limit, Plan plan, Model sampled, CancellationToken cancellation)
    {
        Ranking? RankAt(double octave)
        {
            var share = Math.Pow(2, octave);
            double[] point = [.. plan.Point.Zip(plan.Unlimited!, (from, to) => from + (share * (to - from)))];
            try
            {
                return host.Price(sampled, point, pricing => Limits.Rank(limit, plan, sampled, pricing), cancellation);
            }
            catch (UnpricedException)
            {
                return null;
            }
        }

        var found = RankAt(0);
        double near = -Octaves, far = 0;
        for (var round = 0; round < Halvings && (found is null || !IsTied(limit, found)); round++)
        {
            var middle = (near + far) / 2;
            var ranking = RankAt(middle);
            if (ranking is not null && IsTied(limit, ranking))
            {
                near = middle;
                continue;
            }

            far = middle;
            found = ranking ?? found;
        }

        return found;
    }
}
