using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Kernels;

namespace CompositeOpt.Evaluation.Splitting;

/// <summary>
/// A scenario in which a function is +∞, with an affine function that is positive here and nowhere in its domain.
/// </summary>
/// <param name="Scenario">The scenario's index.</param>
/// <param name="Value">The affine function's value at the point.</param>
/// <param name="Slope">Its slope, with an entry for each variable of the function.</param>
/// <param name="Details">What else the function needs to describe it, such as the rows at fault.</param>
internal sealed record FeasibilityCut(long Scenario, double Value, double[] Slope, double[] Details);

/// <summary>
/// Evaluates a <see cref="Splitting.ScenarioFunction"/> for the scenarios of one block, one call at a time.
/// </summary>
internal interface IScenarioFunction : IDisposable
{
    /// <summary>
    /// Writes the value of the local model at the probe's point into column <paramref name="firstColumn"/> of each
    /// chunk, and its slope in each of the function's variables into the columns after that. Where it is infinite, it
    /// returns a few feasibility cuts.
    /// </summary>
    IReadOnlyList<FeasibilityCut> Evaluate(
        Probe probe, Fidelity fidelity, IReadOnlyList<Chunk> chunks, int firstColumn,
        CancellationToken cancellation);
}
