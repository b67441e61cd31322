using CompositeOpt.Core.Oracles;
using CompositeOpt.Modeling.Blocks;
using CompositeOpt.Modeling.Kernels;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Splitting;

namespace CompositeOpt.Modeling.Simulation;

/// <summary>
/// One output of a simulator, as a component of F. It is computed at centres alone, and so never for a null step.
/// </summary>
internal sealed class SimulatorFunction(SimulatorCall call, int output) : ScenarioFunction
{
    public override int[] Variables => call.Variables;

    public override bool IsSmooth => true;

    public override bool IsConvex => false;

    public override bool IsOwnModel => false;

    public override IScenarioFunction Open(ScenarioRange scenarios) => new Evaluator(call, output);

    public override string Describe(Obstruction obstruction) =>
        throw new InvalidOperationException("A simulator reports no obstruction.");

    private sealed class Evaluator(SimulatorCall call, int output) : IScenarioFunction
    {
        public IReadOnlyList<Obstruction> Evaluate(
            Probe probe, double smoothing, int thinning, IReadOnlyList<Chunk> chunks, int firstColumn,
            CancellationToken cancellation)
        {
            var columns = 1 + call.Variables.Length;
            foreach (var chunk in chunks)
            {
                call.ResultsAt(probe.Centre, chunk, cancellation)
                    .AsSpan(output * columns * chunk.Stride, columns * chunk.Stride)
                    .CopyTo(chunk.Data[(firstColumn * chunk.Stride)..]);
            }

            return [];
        }

        public void Dispose()
        {
        }
    }
}
