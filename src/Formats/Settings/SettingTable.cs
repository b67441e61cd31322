using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.Settings;

/// <summary>
/// Every setting. A line here gives a new one its flag, its key under <c>options</c> and its place in stored jobs.
/// </summary>
internal static class SettingTable
{
    /// <summary>Well above the processors of any one machine, so that only a slip is refused.</summary>
    public const int MostThreads = 4096;

    /// <summary>Timers take no more than 49 days, and a longer limit is as good as none.</summary>
    private const double LongestSeconds = 4e6;

    /// <summary>The settings that belong to a job, wherever it runs.</summary>
    public static IReadOnlyList<Setting> OfJob { get; } =
    [
        Setting.Number("tolerance", "T", "Relative accuracy sought in the objective; 1e-4 with integers",
            s => s.Solver.Tolerance, (s, v) => s with { Solver = s.Solver with { Tolerance = v } }),
        Setting.Number("feasibility_tolerance", "T", "Largest absolute constraint violation of a solved problem",
            s => s.Solver.FeasibilityTolerance,
            (s, v) => s with { Solver = s.Solver with { FeasibilityTolerance = v } }),
        Setting.Number("time_limit", "SECONDS", "Stop after this time, and return the best point so far",
            s => s.Solver.TimeLimit?.TotalSeconds,
            (s, v) => s with { Solver = s.Solver with { TimeLimit = Duration(v) } }),
        Setting.Count("iteration_limit", "Stop after this many inner iterations, and return the best point so far",
            s => s.Solver.IterationLimit, (s, v) => s with { Solver = s.Solver with { IterationLimit = v } }),
        Setting.Choice("lower_model", "The lower model of h",
            ["working-set", "three-layer", "cutting-plane"],
            [LowerModel.WorkingSet, LowerModel.ThreeLayer, LowerModel.CuttingPlane],
            s => s.Solver.LowerModel, (s, v) => s with { Solver = s.Solver with { LowerModel = v } }),
        Setting.Choice("bundle", "Which cuts are kept",
            ["active", "economical", "full"],
            [BundlePolicy.Active, BundlePolicy.Economical, BundlePolicy.Full],
            s => s.Solver.Bundle, (s, v) => s with { Solver = s.Solver with { Bundle = v } }),
        Setting.Switch("variable_metric", "Whether the proximal term learns the curvature of F",
            s => s.Solver.VariableMetric, (s, v) => s with { Solver = s.Solver with { VariableMetric = v } }),
        Setting.Count("starts", "Solve from this many starts in parallel, and return the best point",
            s => s.Solver.Starts, (s, v) => s with { Solver = s.Solver with { Starts = v } }),
        Setting.Count("start_seed", "Seed of the further starts",
            s => s.Solver.StartSeed, (s, v) => s with { Solver = s.Solver with { StartSeed = v } }),
        Setting.Count("scenarios_per_grain", "Size of a block of scenarios [default: chosen from the model]",
            s => s.ScenariosPerGrain, (s, v) => s with { ScenariosPerGrain = v }),
    ];

    /// <summary>The settings of a solve in the user's own process, which mean nothing to a cluster.</summary>
    public static IReadOnlyList<Setting> OfProcess { get; } =
    [
        Setting.Choice("engine",
            "A silo inside this process, or plain threads [default: embedded, if there are scenarios]",
            ["embedded", "local"],
            [Engine.Embedded, Engine.Local],
            s => s.Engine, (s, v) => s with { Engine = v }),
        Setting.Count("threads", "Workers in this process [default: one for each processor]",
            s => s.Threads, (s, v) => s with { Threads = v }, MostThreads),
    ];

    public static IReadOnlyList<Setting> All { get; } = [.. OfJob, .. OfProcess];

    /// <summary>
    /// The settings of a job that differ from the defaults, so that a silo need not know one that a job leaves alone.
    /// </summary>
    public static Dictionary<string, string> Store(RunSettings settings)
    {
        var defaults = new RunSettings();
        return OfJob.Where(setting => setting.Format(settings) != setting.Format(defaults))
            .ToDictionary(setting => setting.Name, setting => setting.Format(settings)!);
    }

    public static RunSettings Restore(IReadOnlyDictionary<string, string> stored) =>
        stored.Aggregate(new RunSettings(), (settings, entry) => Apply(settings, entry.Key, entry.Value, null));

    /// <summary>The settings that a model file's <c>options</c> give, over the usual defaults or others.</summary>
    public static RunSettings Interpret(IEnumerable<ModelOption> options, RunSettings? defaults = null) =>
        options.Aggregate(
            defaults ?? new RunSettings(),
            (settings, option) => Apply(settings, option.Name, option.Value, option.Location));

    private static RunSettings Apply(RunSettings settings, string name, string value, SourceLocation? location)
    {
        if (All.FirstOrDefault(setting => setting.Name == name) is { } known)
            return known.Apply(settings, value, name, location);
        var hint = Spelling.Suggest(name, All.Select(setting => setting.Name));
        throw new InputException($"unknown option {Spelling.Quote(name)}{hint}", location);
    }

    private static TimeSpan? Duration(double seconds) =>
        seconds > LongestSeconds
            ? null
            : TimeSpan.FromTicks((long)Math.Round(Math.Max(seconds, -LongestSeconds) * TimeSpan.TicksPerSecond));
}
