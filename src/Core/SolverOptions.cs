namespace CompositeOpt;

/// <summary>The lower model of h that the bundle method builds.</summary>
public enum LowerModel
{
    /// <summary>
    /// With many decisions, working sets of scenarios and variables that the master problem holds exactly. Otherwise
    /// the three-layer model, with null steps taken on a working set of scenarios where a measure has a thin tail.
    /// </summary>
    WorkingSet,

    /// <summary>The outer function h0 is exact, and each h_i has cuts of its own (section 4.2 of the paper).</summary>
    ThreeLayer,

    /// <summary>One set of cuts for the whole of h.</summary>
    CuttingPlane,
}

/// <summary>Which cuts a bundle keeps from one iteration to the next.</summary>
public enum BundlePolicy
{
    /// <summary>The cuts that were active in recent master problems.</summary>
    Active,

    /// <summary>Three cuts for each term: the centre's, the newest and the aggregate.</summary>
    Economical,

    /// <summary>Every cut that is still valid.</summary>
    Full,
}

/// <summary>Settings of the solver. The defaults are meant to suit every problem.</summary>
public sealed record SolverOptions
{
    /// <summary>Every start keeps its point and outcome until the end, so their number is capped.</summary>
    private const int MostStarts = 100_000;

    /// <summary>
    /// The relative accuracy sought in the objective. An objective below 0.001 in size counts as 0.001, or as less if
    /// all its slopes are small too. A model with integers has 1e-4 as its default.
    /// </summary>
    public double Tolerance { get; init; } = 1e-6;

    /// <summary>The largest absolute constraint violation that a solved problem may have.</summary>
    public double FeasibilityTolerance { get; init; } = 1e-6;

    /// <summary>When to stop and return the best point so far; null for never.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>
    /// The number of inner iterations after which to stop and return the best point so far. With integers each node
    /// counts as one, and such a model has no limit by default.
    /// </summary>
    public int IterationLimit { get; init; } = 20_000;

    /// <summary>The lower model of h.</summary>
    public LowerModel LowerModel { get; init; } = LowerModel.WorkingSet;

    /// <summary>Which cuts are kept.</summary>
    public BundlePolicy Bundle { get; init; } = BundlePolicy.Active;

    /// <summary>Whether the proximal term learns the curvature of F. Without that it is the paper's ‖·‖²/2t.</summary>
    public bool VariableMetric { get; init; } = true;

    /// <summary>
    /// How many starts to solve from: the given one, and others spread over the bounds or around it. The best is
    /// returned.
    /// </summary>
    public int Starts { get; init; } = 1;

    /// <summary>The seed of the further starts.</summary>
    public int StartSeed { get; init; } = 1;

    /// <summary>
    /// Whether early approximations are solved loosely. It is turned off only to measure what that gains.
    /// </summary>
    internal bool FallingTolerance { get; init; } = true;

    /// <summary>Whether the master holds the terms wherever it can, so that small models can test that.</summary>
    internal bool PrefersHolding { get; init; }

    /// <summary>The devices that are switched off, which only a benchmark does.</summary>
    internal Devices Without { get; init; }

    /// <summary>The defaults with integers, where the last digits of a proof take most of its nodes.</summary>
    internal static SolverOptions ForIntegers => new() { Tolerance = 1e-4, IterationLimit = int.MaxValue };

    internal bool Uses(Devices device) => (Without & device) == 0;

    /// <summary>Throws an error that names the first setting outside its range.</summary>
    internal void Validate()
    {
        Require(Tolerance is > 0 and < 1, $"the tolerance must lie between 0 and 1, but is {Tolerance}");
        Require(FeasibilityTolerance is > 0 and < double.PositiveInfinity,
            $"the feasibility tolerance must be positive, but is {FeasibilityTolerance}");
        Require(TimeLimit is null || TimeLimit > TimeSpan.Zero,
            $"the time limit must be positive, but is {TimeLimit?.TotalSeconds}");
        Require(IterationLimit > 0, $"the iteration limit must be positive, but is {IterationLimit}");
        Require(Starts is > 0 and <= MostStarts,
            $"the number of starts must lie between 1 and {MostStarts}, but is {Starts}");
        Require(Enum.IsDefined(LowerModel), $"{LowerModel} is not a lower model");
        Require(Enum.IsDefined(Bundle), $"{Bundle} is not a bundle policy");
    }

    private static void Require(bool holds, FormattableString complaint)
    {
        if (!holds)
            throw new InputException(FormattableString.Invariant(complaint));
    }
}
