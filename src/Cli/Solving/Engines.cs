using System.Runtime.CompilerServices;
using CompositeOpt.Client.InProcess;
using CompositeOpt.Client.Tooling;
using CompositeOpt.Silo.Embedding;

namespace CompositeOpt.Cli.Solving;

/// <summary>
/// Chooses between plain threads and an embedded silo for the solves of one command. Both are left to end with the
/// process: an embedded silo holds nothing that is worth the time of an orderly stop.
/// </summary>
internal sealed class Engines
{
    private IEngine? embedded;

    /// <summary>Whether a solve of the problem runs on the embedded silo.</summary>
    public static bool Embeds(Problem problem) => ProcessSettings.Of(problem).IsEmbedded ?? problem.Scenarios > 0;

    /// <summary>Begins to start the embedded silo, so that it does so while the model loads.</summary>
    /// <remarks>It is never inlined, so that a solve on plain threads does not load Orleans.</remarks>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public IEngine StartEmbedded() => embedded ??= new EmbeddedEngine();

    /// <summary>An optimizer in this process, with the engine and threads that a problem's settings ask for.</summary>
    public Optimizer OptimizerFor(Problem problem)
    {
        var threads = ProcessSettings.Of(problem).Threads;
        return new(new OptimizerOptions { Threads = threads, Engine = Embeds(problem) ? StartEmbedded : null });
    }
}
