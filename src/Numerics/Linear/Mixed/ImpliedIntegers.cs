using CompositeOpt.Numerics.Linear.Simplex;

namespace CompositeOpt.Numerics.Linear.Mixed;

/// <summary>Finds the continuous columns that are whole in some optimum, and may as well be made integer.</summary>
internal static class ImpliedIntegers
{
    public static void Mark(StandardProgram program, bool[] isInteger)
    {
        for (var j = 0; j < isInteger.Length; j++)
        {
            if (!isInteger[j] && double.IsFinite(program.Lower[j]))
                isInteger[j] = IsImpliedInteger(program, isInteger, j);
        }
    }

    /// <summary>
    /// Whether all that limits a continuous column is whole once the integer columns are, as for the excess over a
    /// capacity. Its cost then takes it to a whole number.
    /// </summary>
    private static bool IsImpliedInteger(StandardProgram program, bool[] isInteger, int column)
    {
        var (columns, rows) = (program.Matrix.ByColumn, program.Matrix.ByRow);
        if (!HasWholeBounds(program, column))
            return false;
        for (var k = columns.Starts[column]; k < columns.Starts[column + 1]; k++)
        {
            var row = columns.Rows[k];
            var hasWholeSides = IsWhole(program.RightSide[row]) && HasWholeBounds(program, program.ColumnCount + row);
            if (Math.Abs(columns.Values[k]) != 1 || !hasWholeSides)
                return false;
            for (var place = rows.Starts[row]; place < rows.Starts[row + 1]; place++)
            {
                var other = rows.Rows[place];
                if (other != column && !(isInteger[other] && IsWhole(rows.Values[place])))
                    return false;
            }
        }

        return true;
    }

    private static bool HasWholeBounds(StandardProgram program, int variable) =>
        IsWhole(program.Lower[variable]) && IsWhole(program.Upper[variable]);

    /// <summary>An infinite bound counts as whole.</summary>
    private static bool IsWhole(double number) => number == Math.Floor(number);
}
