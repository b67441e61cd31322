using CompositeOpt.Core.Oracles;
using CompositeOpt.Modeling.Kernels;

namespace CompositeOpt.Modeling.Blocks;

/// <summary>
/// A scenario in which a function is +∞, with an affine function that is positive here and nowhere in its domain.
/// </summary>
/// <param name="Scenario">The scenario's index.</param>
/// <param name="Value">The affine function's value at the point.</param>
/// <param name="Slope">Its slope, with an entry for each variable of the function.</param>
/// <param name="Details">What else the function needs to describe it, such as the rows at fault.</param>
internal sealed record Obstruction(long Scenario, double Value, double[] Slope, double[] Details);

/// <summary>Evaluates a <see cref="Splitting.ScenarioFunction"/> for the scenarios of one block, one call at a time.</summary>
internal interface IScenarioFunction : IDisposable
{
    /// <summary>
    /// Writes the value of the local model at the probe's point into column <paramref name="firstColumn"/> of each chunk, and its
    /// slope in each of the function's variables into the columns after that. Where it is infinite, it returns a few
    /// obstructions.
    /// </summary>
    IReadOnlyList<Obstruction> Evaluate(
        Probe probe, double smoothing, int thinning, IReadOnlyList<Chunk> chunks, int firstColumn,
        CancellationToken cancellation);
}
