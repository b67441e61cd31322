namespace CompositeOpt.Formats.Settings;

/// <summary>How the blocks of a solve in this process are reached.</summary>
internal enum Engine
{
    /// <summary>As grains, on a silo inside the process.</summary>
    Embedded,

    /// <summary>On plain threads.</summary>
    Local,
}

/// <summary>
/// All that the command line, or <c>options</c> in a model file, can set. Null leaves a choice to the program.
/// </summary>
internal sealed record RunSettings
{
    public SolverOptions Solver { get; init; } = new();

    public int? ScenariosPerGrain { get; init; }

    public Engine? Engine { get; init; }

    public int? Threads { get; init; }
}
