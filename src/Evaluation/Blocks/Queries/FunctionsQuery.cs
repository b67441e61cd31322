using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Blocks.Queries;

/// <summary>Evaluates the second stages and simulators that a measure reads, and asks where they are +∞.</summary>
internal sealed record FunctionsQuery(MeasurePoint At) : BlockQuery<FunctionsAnswer>(QueryKind.Functions, At)
{
    public override FunctionsAnswer ReadAnswer(double[] wire, CompositeForm form) => FunctionsAnswer.Read(wire, form);
}

/// <summary>A feasibility cut, with the index of its function in the form.</summary>
internal sealed record FunctionCut(int Function, FeasibilityCut Cut)
{
    /// <summary>Slopes whose angle has at least this cosine differ by rounding alone.</summary>
    private const double ParallelCosine = 1 - 1e-12;

    private readonly double length = Dense.Norm(Cut.Slope);

    /// <summary>How far the point lies from the cut.</summary>
    public double Depth => Cut.Value / length;

    public bool IsParallelTo(FunctionCut other) => Function == other.Function && (length == 0) == (other.length == 0)
        && Dense.Dot(Cut.Slope, other.Cut.Slope) >= ParallelCosine * length * other.length;
}

/// <summary>The deepest feasibility cuts that blocks found, in the blocks' order. No two are parallel.</summary>
internal sealed class FunctionsAnswer(FunctionCut[] cuts) : BlockAnswer<FunctionsAnswer>
{
    /// <summary>More cuts than this from one pass would crowd the master problem.</summary>
    private const int MostCuts = 96;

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

    public override FunctionsAnswer Merge(FunctionsAnswer next)
    {
        if (next.Cuts.Length == 0)
            return this;

        List<FunctionCut> kept = [.. cuts];
        foreach (var cut in next.Cuts)
        {
            var rival = kept.Find(cut.IsParallelTo) ?? (kept.Count < MostCuts ? null : kept.MinBy(own => own.Depth));
            if (rival?.Depth >= cut.Depth)
                continue;
            kept.RemoveAll(own => ReferenceEquals(own, rival));
            kept.Add(cut);
        }

        return new FunctionsAnswer([.. kept]);
    }

    public override double[] ToWire()
    {
        List<double> wire = [];
        foreach (var (function, cut) in cuts)
            wire.AddRange([function, cut.Details.Length, cut.Scenario, cut.Value, .. cut.Slope, .. cut.Details]);
        return [.. wire];
    }
}
