using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks.Queries;

/// <summary>The kind of a query, as traces name it and as it travels. Each keeps its number.</summary>
internal enum QueryKind
{
    Load = 0,
    Functions = 1,
    Summary = 2,
    Bracket = 3,
    Moments = 4,
    Values = 5,
    Cut = 6,
    Rows = 8,
    Fault = 9,
    GaussNewton = 10,
    Edge = 11,
    FunctionSums = 12,
    Sides = 20,
    Features = 21,
    WorkingSet = 22,
}

/// <summary>The scenarios whose value at a centre is at least a threshold.</summary>
internal sealed record Selection(double[] Inputs, double Smoothing, double Threshold)
{
    /// <summary>Those in each aligned run of so many scenarios, a power of two, make one chunk.</summary>
    public long PageSize { get; init; } = Chunk.Capacity;

    /// <summary>Where the scenarios are chosen, for a query about the same measure elsewhere.</summary>
    public MeasurePoint CentreFor(MeasurePoint at) =>
        at with { Mode = LocalMode.Centre, Inputs = Inputs, Fidelity = at.Fidelity with { Smoothing = Smoothing } };
}

/// <summary>
/// A question to a block. It needs no earlier question, so a block that was lost can be rebuilt and asked again.
/// </summary>
/// <remarks>
/// For formulas the answer depends on the question alone, to the last bit. For a second stage it also depends on what
/// the block has solved before: a warm start may move the last bits, and stored cuts give a lower bound that rises as
/// more are stored.
/// </remarks>
internal abstract record BlockQuery(QueryKind Kind, MeasurePoint At)
{
    /// <summary>A working set to which the question is restricted.</summary>
    public Selection? Within { get; init; }

    /// <summary>The numbers that this kind of question takes, as they travel.</summary>
    public virtual double[] ParametersToWire() => [];

    /// <summary>Reads its answer, for a caller that does not know the type of that.</summary>
    public abstract BlockAnswer ReadAnyAnswer(double[] wire, CompositeForm form);
}

/// <summary>A question, with the type of its answer.</summary>
internal abstract record BlockQuery<TAnswer>(QueryKind Kind, MeasurePoint At) : BlockQuery(Kind, At)
    where TAnswer : BlockAnswer<TAnswer>
{
    /// <summary>The inverse of <see cref="BlockAnswer.ToWire"/>. The answer may keep the array.</summary>
    public abstract TAnswer ReadAnswer(double[] wire, CompositeForm form);

    public sealed override BlockAnswer ReadAnyAnswer(double[] wire, CompositeForm form) => ReadAnswer(wire, form);
}
