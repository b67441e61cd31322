namespace CompositeOpt.Evaluation.Recourse.Forms;

/// <summary>
/// The cells in which a solver finds the numbers of a <see cref="StageForm"/> for the present batch. A smooth stage has
/// only its parameters, and an offset and right-hand sides that shift its cost and rows.
/// </summary>
internal sealed record StageEntries(
    Cell Offset, Cell[] RightSides, Cell[] Costs, Cell[] Hessian, Cell[] Matrix, Cell[] Parameters);
