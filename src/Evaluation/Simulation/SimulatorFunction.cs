using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Simulation;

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

    public override string Describe(FeasibilityCut cut) =>
        throw new InvalidOperationException("A simulator reports no feasibility cut.");

    private sealed class Evaluator(SimulatorCall call, int output) : IScenarioFunction
    {
        public IReadOnlyList<FeasibilityCut> Evaluate(
            Probe probe, Fidelity fidelity, IReadOnlyList<Chunk> chunks, int firstColumn,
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
