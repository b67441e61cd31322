namespace CompositeOpt.Client.Tests;

public sealed class SimulatorTests
{
    private const string Head = """
        variables: {w: {lower: 1, upper: 6}, t: {lower: 1, upper: 6}}
        scenarios: {count: 300, sampling: plain, random: {load: "normal(1000, 100)", limit: "normal(400, 20)"}}
        minimize: w*t
        subject_to:
          - bpf(r[1] - limit) <= 0.05
          - mean(r[2]) <= 30

        """;

    private static readonly Problem Simulated = Problem.Parse(
        Head + "simulators: {beam: {outputs: 2}}\ndefine:\n  r: beam(w, t*t, load)");

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_simulator_gives_the_design_of_its_formulas_with_or_without_derivatives(bool differentiates)
    {
        var beam = new Beam(differentiates);
        var expected = await SolveAsync(Problem.Parse(Head + "define:\n  r: [6*load/(w*t*t), load/(w^3*t*t)]"), beam);
        var result = await SolveAsync(Simulated, beam);

        Assert.Equal(SolveStatus.Stationary, result.Status);
        Assert.Equal(expected.Objective, result.Objective, 1e-5 * expected.Objective);

        // Both outputs come from one call, a null step makes none, and the load needs no difference.
        Assert.InRange(beam.Calls, 1, 300 * result.Evaluations * (differentiates ? 1 : 5));
    }

    [Fact]
    public async Task A_simulator_is_priced_as_its_formulas_are()
    {
        await using var optimizer = new Optimizer(new() { Simulators = { ["beam"] = new Beam(differentiates: true) } });
        var formulas = Problem.Parse(Head + "define:\n  r: [6*load/(w*t*t), load/(w^3*t*t)]");
        VariableValue[] design = [new("w", false, [2]), new("t", false, [3])];

        var expected = (await optimizer.EvaluateAsync(formulas, design)).Constraints;
        var simulated = (await optimizer.EvaluateAsync(Simulated, design)).Constraints;

        Assert.Equal(expected[0].Value.Value, simulated[0].Value.Value, 1e-9);
        Assert.Equal(expected[1].Value.Upper!.Value, simulated[1].Value.Upper!.Value, 1e-9);
        await using var without = new Optimizer();
        await Assert.ThrowsAsync<InputException>(() => without.EvaluateAsync(Simulated, design));
    }

    [Fact]
    public async Task A_missing_simulator_is_named_with_its_place()
    {
        await using var optimizer = new Optimizer();
        var error = await Assert.ThrowsAsync<InputException>(() => optimizer.SolveAsync(Simulated));
        Assert.StartsWith("model:9:6: no simulator 'beam' is registered", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_simulator_that_is_undefined_at_the_start_is_reported_with_the_scenario()
    {
        var error = await Assert.ThrowsAsync<InputException>(() => SolveAsync(Simulated, new Silent()));
        const string Cause = "'beam(w, t*t, load)' is undefined at the start in scenario 1";
        Assert.Contains(Cause, error.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("max(r[1], limit*w)")]
    [InlineData("max(limit*w, r[1])")]
    public async Task A_maximum_does_not_hide_an_undefined_output(string maximum)
    {
        var problem = Problem.Parse(Head[..Head.IndexOf("minimize", StringComparison.Ordinal)]
            + $"simulators: {{beam: {{outputs: 1}}}}\ndefine:\n  r: beam(w, load)\nminimize: cvar({maximum}, 0.9)");
        var error = await Assert.ThrowsAsync<InputException>(() => SolveAsync(problem, new Silent()));
        Assert.Contains("'beam(w, load)' is undefined", error.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("simulators: {exp: }\ndefine: {r: [w, t]}", "exp is a function already")]
    [InlineData("simulators: {beam: {outputs: 2}}\ndefine:\n  r: beam(mean(w*load))", "cannot hold a measure")]
    [InlineData("simulators: {beam: {outputs: 2}}\ndefine:\n  r: beam(beam(w))", "only first-stage variables and data")]
    public void A_call_that_cannot_be_differentiated_is_refused(string tail, string complaint)
    {
        var error = Assert.Throws<InputException>(() => Problem.Parse(Head + tail));
        Assert.Contains(complaint, error.Message, StringComparison.Ordinal);
    }

    private static async Task<SolveResult> SolveAsync(Problem problem, Simulator beam)
    {
        await using var optimizer = new Optimizer(new OptimizerOptions { Simulators = { ["beam"] = beam } });
        return await optimizer.SolveAsync(problem);
    }

    private sealed class Silent : Simulator
    {
        public override void Evaluate(
            ReadOnlySpan<double> inputs, Span<double> outputs, CancellationToken cancellationToken)
        {
        }
    }

    private sealed class Beam(bool differentiates) : Simulator
    {
        private int calls;

        public int Calls => calls;

        public override void Evaluate(
            ReadOnlySpan<double> inputs, Span<double> outputs, CancellationToken cancellationToken)
        {
            Interlocked.Increment(ref calls);
            outputs[0] = 6 * inputs[2] / (inputs[0] * inputs[1]);
            outputs[1] = inputs[2] / (Math.Pow(inputs[0], 3) * inputs[1]);
        }

        public override bool TryDifferentiate(
            ReadOnlySpan<double> inputs, Span<double> outputs, Span<double> derivatives,
            CancellationToken cancellationToken)
        {
            if (!differentiates)
                return false;
            Evaluate(inputs, outputs, cancellationToken);
            derivatives[0] = -outputs[0] / inputs[0];
            derivatives[1] = -outputs[0] / inputs[1];
            derivatives[3] = -3 * outputs[1] / inputs[0];
            derivatives[4] = -outputs[1] / inputs[1];
            return true;
        }
    }
}
