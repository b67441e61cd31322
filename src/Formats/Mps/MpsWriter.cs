using System.Globalization;
using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Formats.Mps;

/// <summary>Writes free-format MPS, with every digit of each number.</summary>
internal static class MpsWriter
{
    public static void Write(NamedProgram named, TextWriter file)
    {
        file.Write("NAME          EXTENSIVE\n");
        if (named.Maximize)
            file.Write("OBJSENSE\n    MAX\n");
        WriteRows(named, file);
        WriteColumns(named, file);
        WriteRightSides(named, file);
        WriteBounds(named, file);
        file.Write("ENDATA\n");
    }

    private static void WriteRows(NamedProgram named, TextWriter file)
    {
        var (lower, upper) = (named.Program.RowLower, named.Program.RowUpper);
        file.Write($"ROWS\n N  {Objective(named)}\n");
        for (var i = 0; i < named.Program.Matrix.RowCount; i++)
        {
            var sense = lower[i] == upper[i] ? 'E' : double.IsFinite(lower[i]) ? 'G' : 'L';
            file.Write($" {sense}  {named.Rows[i]}\n");
        }
    }

    private static void WriteColumns(NamedProgram named, TextWriter file)
    {
        var matrix = named.Program.Matrix;
        file.Write("COLUMNS\n");
        for (var j = 0; j < matrix.ColumnCount; j++)
        {
            if (IsInteger(named, j) && !IsInteger(named, j - 1))
                file.Write(" MARKER 'MARKER' 'INTORG'\n");
            var column = $"   {named.Columns[j]}";
            var cost = named.Program.Cost[j];

            // Only its entries declare a column, so one that has no other is given its cost of 0.
            if (cost != 0 || matrix.Starts[j] == matrix.Starts[j + 1])
                WriteEntry(file, column, Objective(named), Sign(named) * cost);
            for (var k = matrix.Starts[j]; k < matrix.Starts[j + 1]; k++)
                WriteEntry(file, column, named.Rows[matrix.Rows[k]], matrix.Values[k]);
            if (IsInteger(named, j) && !IsInteger(named, j + 1))
                file.Write(" MARKER 'MARKER' 'INTEND'\n");
        }
    }

    private static void WriteRightSides(NamedProgram named, TextWriter file)
    {
        var program = named.Program;
        file.Write("RHS\n");
        if (named.Offset != 0)
            WriteEntry(file, "   RHS", Objective(named), -Sign(named) * named.Offset);
        for (var i = 0; i < program.Matrix.RowCount; i++)
        {
            var side = double.IsFinite(program.RowLower[i]) ? program.RowLower[i] : program.RowUpper[i];
            if (side != 0)
                WriteEntry(file, "   RHS", named.Rows[i], side);
        }
    }

    private static void WriteBounds(NamedProgram named, TextWriter file)
    {
        file.Write("BOUNDS\n");
        foreach (var (j, name) in named.Columns.Index())
        {
            var (lower, upper) = (named.Program.Lower[j], named.Program.Upper[j]);
            if (double.IsInfinity(lower))
                file.Write($" {(double.IsInfinity(upper) ? "FR" : "MI")} BOUND    {name}\n");
            else if (lower != 0)
                WriteEntry(file, "LO BOUND", name, lower);
            if (double.IsFinite(upper))
                WriteEntry(file, "UP BOUND", name, upper);

            // An integer column without a bound would be read as binary.
            if (double.IsInfinity(upper) && double.IsFinite(lower) && IsInteger(named, j))
                file.Write($" PL BOUND {name}\n");
        }
    }

    // Adding 0 turns −0 into 0.
    private static void WriteEntry(TextWriter file, string first, string second, double value) =>
        file.Write(string.Create(CultureInfo.InvariantCulture, $" {first,-11} {second,-9} {value + 0.0:R}\n"));

    private static bool IsInteger(NamedProgram named, int column) => Array.BinarySearch(named.Integers, column) >= 0;

    private static string Objective(NamedProgram named) => named.Rows[^1];

    private static int Sign(NamedProgram named) => named.Maximize ? -1 : 1;
}
