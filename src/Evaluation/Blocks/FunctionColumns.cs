using System.Diagnostics;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>
/// The second stages and simulators of one block. Their values and slopes are extra columns of its chunks, which are
/// written again only when the point or the fidelity changes.
/// </summary>
internal sealed class FunctionColumns(CompositeForm form, ScenarioRange range) : IDisposable
{
    private readonly OpenFunction?[] functions = new OpenFunction?[form.Functions.Count];

    /// <summary>How long the last evaluation took that was not one of stored cuts.</summary>
    public double Seconds { get; private set; }

    /// <summary>Brings the columns that a measure reads up to date.</summary>
    public void Update(ChunkSet scenarios, MeasurePoint at, CancellationToken cancellation)
    {
        foreach (var index in form.Measures[at.Measure].Functions)
        {
            var place = form.Functions[index];
            var open = functions[index] ??= new OpenFunction(place.Function.Open(range));
            var probe = ProbeOf(place.Function, at);
            var call = new Call(at.ScenarioLimit, at.Fidelity, probe);
            if (call.IsSameAs(open.Held))
                continue;

            // An evaluation that is cancelled leaves the columns of no one call.
            open.Held = null;
            scenarios.ForgetValues();
            var began = Stopwatch.GetTimestamp();
            var used = scenarios.Chunks.Leading(at.ScenarioLimit).ToList();
            open.FeasibilityCuts = open.Evaluator.Evaluate(probe, at.Fidelity, used, place.FirstColumn, cancellation);
            open.Held = call;
            if (!at.Fidelity.UsesStoredCuts)
                Seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
        }
    }

    /// <summary>The feasibility cuts that the last update for a measure found.</summary>
    public FunctionsAnswer CutsOf(int measure)
    {
        List<FunctionCut> cuts = [];
        foreach (var index in form.Measures[measure].Functions)
        {
            foreach (var cut in functions[index]!.FeasibilityCuts)
                cuts.Add(new FunctionCut(index, cut));
        }

        return new FunctionsAnswer([.. cuts]);
    }

    public void Dispose()
    {
        foreach (var function in functions)
            function?.Evaluator.Dispose();
    }

    /// <summary>
    /// A smooth function is part of F, and the kernel linearises it. Any other gives its own model at the trial point.
    /// </summary>
    private Probe ProbeOf(ScenarioFunction function, MeasurePoint at)
    {
        var centre = at.Inputs[..form.Inputs.Variables];
        var point = at.Inputs[..form.Inputs.Variables];
        if (at.Mode != LocalMode.Centre && !function.IsSmooth)
        {
            for (var j = 0; j < point.Length; j++)
                point[j] += at.Inputs[form.Inputs.Step + j];
        }

        return new Probe(centre, point);
    }

    private sealed record Call(long ScenarioLimit, Fidelity Fidelity, Probe Probe)
    {
        public bool IsSameAs(Call? other) =>
            other is not null && ScenarioLimit == other.ScenarioLimit && Fidelity == other.Fidelity
            && MeasurePoint.HaveSameBits(Probe.Centre, other.Probe.Centre)
            && MeasurePoint.HaveSameBits(Probe.Point, other.Probe.Point);
    }

    private sealed class OpenFunction(IScenarioFunction evaluator)
    {
        public IScenarioFunction Evaluator => evaluator;

        /// <summary>The call whose results the columns hold.</summary>
        public Call? Held { get; set; }

        public IReadOnlyList<FeasibilityCut> FeasibilityCuts { get; set; } = [];
    }
}
