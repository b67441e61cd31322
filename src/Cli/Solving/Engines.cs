using System.Runtime.CompilerServices;
using CompositeOpt.Client.InProcess;
using CompositeOpt.Core.Loop;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Silo.Embedding;

namespace CompositeOpt.Cli.Solving;

/// <summary>
/// The engines of one command, each started when it is first needed, for any number of solves. They are left to end with the
/// process: an embedded silo holds nothing that is worth the time of an orderly stop.
/// </summary>
internal sealed class Engines
{
    private IEngine? embedded;
    private IEngine? local;

    /// <summary>Begins to start the embedded silo, so that it does so while the model loads.</summary>
    /// <remarks>It is never inlined, so that a solve on plain threads does not load Orleans.</remarks>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public IEngine StartEmbedded() => embedded ??= new EmbeddedEngine();

    public Task<SolveResult> SolveAsync(
        CompositeForm form, RunSettings settings, SolveHooks hooks, CancellationToken cancellation)
    {
        var usual = form.Model.Scenarios is null ? Engine.Local : Engine.Embedded;
        var engine = (settings.Engine ?? usual) == Engine.Embedded
            ? StartEmbedded()
            : local ??= new LocalEngine(settings.Threads ?? Environment.ProcessorCount);
        return engine.SolveAsync(form, settings, hooks, cancellation);
    }
}
