namespace CompositeOpt.Modeling.Recourse;

/// <summary>The cells in which a solver finds the numbers of a <see cref="StageForm"/> for the present batch.</summary>
internal sealed record StageEntries(Cell Offset, Cell[] Costs, Cell[] Hessian, Cell[] Matrix, Cell[] RightSides);
