using CompositeOpt.Core.Oracles;
using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Evaluation.Splitting;

/// <summary>How a measure enters the composite form.</summary>
internal enum MeasureRole
{
    /// <summary>It is affine in the decision, or free of it, so that one pass settles it.</summary>
    Affine,

    /// <summary>It is a smooth mean or total, and a component of F.</summary>
    Smooth,

    /// <summary>It is part of h.</summary>
    Outer,
}

/// <summary>One measure of the model. Kernels see its value as one more input, after the variables.</summary>
internal sealed record FormMeasure
{
    /// <summary>Its place in the form, which is after that of every measure inside it.</summary>
    public required int Index { get; init; }

    public required Node Node { get; init; }

    public required MeasureRole Role { get; init; }

    /// <summary>The first row that uses it, whose unit its smoothing takes.</summary>
    public required int Row { get; init; }

    /// <summary>Whether the F below it is affine, so that its local model is the same at every centre.</summary>
    public required bool IsOwnModel { get; init; }

    /// <summary>Into how many runs of scenarios a mean or total is divided, each with cuts of its own.</summary>
    public required int Groups { get; init; }

    /// <summary>The measures inside it, and itself, in rising order.</summary>
    public required int[] Needs { get; init; }

    /// <summary>The functions that its expression reads, by their places in the form.</summary>
    public required int[] Functions { get; init; }

    public required LocalKernels Kernels { get; init; }
}

/// <summary>A term h_i(F(x)) of a row.</summary>
/// <param name="Term">What the solver knows of it.</param>
/// <param name="Summand">Its expression.</param>
/// <param name="Measures">The measures that it needs, in rising order.</param>
/// <param name="Group">If its expression is a divided measure, the group that it stands for.</param>
internal sealed record FormTerm(Term Term, Summand Summand, int[] Measures, int? Group)
{
    /// <summary>If it is a maximum of many formulas, those.</summary>
    public Node[] Pieces { get; init; } = [];
}

/// <summary>A function with the place of its columns in a chunk: its value first, then its slopes.</summary>
internal sealed record FormFunction(Node Leaf, ScenarioFunction Function, int FirstColumn);

/// <summary>
/// The inputs of every kernel of a form. The variables followed by the measures appear three times: at the centre, as
/// the step from it, and at the centre to which a cut is carried. The smoothing width of each row follows, and then the
/// anchor of the centre and that of the new centre. There a measure is given as its carried cut, so the measures' own
/// values at the new centre come last.
/// </summary>
internal sealed record InputLayout(int Variables, int Measures, int Rows, int AnchorLength)
{
    public int Step => Variables + Measures;

    public int Target => 2 * Step;

    public int Widths => 3 * Step;

    public int Anchors => Widths + Rows;

    public int TargetMeasures => Anchors + (2 * AnchorLength);

    public int Length => TargetMeasures + Measures;
}
