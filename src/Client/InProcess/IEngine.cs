using CompositeOpt.Core.Loop;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Formats.Settings;

namespace CompositeOpt.Client.InProcess;

/// <summary>A way to reach the blocks of a solve in this process. It can be used for any number of solves.</summary>
internal interface IEngine : IAsyncDisposable
{
    /// <summary>A fault in the input is thrown. Any other error gives the status <c>Failed</c>.</summary>
    Task<SolveResult> SolveAsync(
        CompositeForm form, RunSettings settings, SolveHooks hooks, CancellationToken cancellation);
}
