namespace CompositeOpt.Numerics.Linear;

/// <summary>
/// A linear program with what a file says of it besides. Each of its rows has one finite side, or two equal ones.
/// </summary>
/// <param name="Program">The minimisation.</param>
/// <param name="Offset">The constant in its cost.</param>
/// <param name="Maximize">Whether its author maximises the negative of that cost.</param>
/// <param name="Columns">The columns' names, which are distinct and without blanks.</param>
/// <param name="Rows">Those of the rows, and last that of the objective.</param>
internal sealed record NamedProgram(
    LinearProgram Program, double Offset, bool Maximize, IReadOnlyList<string> Columns, IReadOnlyList<string> Rows)
{
    /// <summary>The columns that must be whole numbers, in rising order.</summary>
    public int[] Integers { get; init; } = [];
}
