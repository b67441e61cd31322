using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks.Queries;

/// <summary>Evaluates the second stages and simulators that a measure reads, and asks where they are +∞.</summary>
internal sealed record FunctionsQuery(MeasurePoint At) : BlockQuery<FunctionsAnswer>(QueryKind.Functions, At)
{
    public override FunctionsAnswer ReadAnswer(double[] wire, CompositeForm form) => FunctionsAnswer.Read(wire, form);
}

/// <summary>A feasibility cut, with the index of its function in the form.</summary>
internal sealed record FunctionCut(int Function, FeasibilityCut Cut);

/// <summary>The feasibility cuts that blocks found, in the blocks' order.</summary>
internal sealed class FunctionsAnswer(FunctionCut[] cuts) : BlockAnswer<FunctionsAnswer>
{
    public FunctionCut[] Cuts => cuts;

    public static FunctionsAnswer Read(ReadOnlySpan<double> wire, CompositeForm form)
    {
        List<FunctionCut> cuts = [];
        while (wire is [var function, var detailCount, var scenario, var value, .. var rest])
        {
            var slope = rest[..form.Functions[(int)function].Function.Variables.Length].ToArray();
            var details = rest.Slice(slope.Length, (int)detailCount).ToArray();
            cuts.Add(new FunctionCut((int)function, new FeasibilityCut((long)scenario, value, slope, details)));
            wire = rest[(slope.Length + details.Length)..];
        }

        return new FunctionsAnswer([.. cuts]);
    }

    public override FunctionsAnswer Merge(FunctionsAnswer next) =>
        next.Cuts.Length == 0 ? this : new FunctionsAnswer([.. cuts, .. next.Cuts]);

    public override double[] ToWire()
    {
        List<double> wire = [];
        foreach (var (function, cut) in cuts)
            wire.AddRange([function, cut.Details.Length, cut.Scenario, cut.Value, .. cut.Slope, .. cut.Details]);
        return [.. wire];
    }
}
