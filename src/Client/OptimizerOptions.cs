using CompositeOpt.Client.InProcess;

namespace CompositeOpt;

/// <summary>Where an <see cref="Optimizer"/> solves.</summary>
public sealed class OptimizerOptions
{
    /// <summary>The cluster to solve on; null to solve in this process.</summary>
    public ClusterConnection? Cluster { get; set; }

    /// <summary>The number of workers in this process; null for one for each processor.</summary>
    public int? Threads { get; set; }

    /// <summary>The simulators that models may call in this process, by name. A cluster's silos have theirs.</summary>
    public IDictionary<string, Simulator> Simulators { get; } = new Dictionary<string, Simulator>();

    /// <summary>Gives the engine for solves in this process, such as an embedded silo; null for threads.</summary>
    internal Func<IEngine>? Engine { get; init; }
}
