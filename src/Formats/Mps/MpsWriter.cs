using System.Globalization;
using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Formats.Mps;

/// <summary>Writes free-format MPS, with every digit of each number.</summary>
internal static class MpsWriter
{
    public static void Write(NamedProgram named, TextWriter file)
    {
        var (program, matrix, objective, sign) = (named.Program, named.Program.Matrix, named.Rows[^1], named.Maximize ? -1 : 1);
        void Line(string first, string second, double value) =>
            file.Write(string.Create(CultureInfo.InvariantCulture, $" {first,-11} {second,-9} {value + 0.0:R}\n"));

        file.Write($"NAME          EXTENSIVE\n{(named.Maximize ? "OBJSENSE\n    MAX\n" : "")}ROWS\n N  {objective}\n");
        for (var i = 0; i < matrix.RowCount; i++)
        {
            var sense = program.RowLower[i] == program.RowUpper[i] ? 'E' : double.IsFinite(program.RowLower[i]) ? 'G' : 'L';
            file.Write($" {sense}  {named.Rows[i]}\n");
        }

        file.Write("COLUMNS\n");
        for (var j = 0; j < matrix.ColumnCount; j++)
        {
            if (program.Cost[j] != 0 || matrix.Starts[j] == matrix.Starts[j + 1])
                Line($"   {named.Columns[j]}", objective, sign * program.Cost[j]);
            for (var k = matrix.Starts[j]; k < matrix.Starts[j + 1]; k++)
                Line($"   {named.Columns[j]}", named.Rows[matrix.Rows[k]], matrix.Values[k]);
        }

        file.Write("RHS\n");
        if (named.Offset != 0)
            Line("   RHS", objective, -sign * named.Offset);
        for (var i = 0; i < matrix.RowCount; i++)
        {
            if ((double.IsFinite(program.RowLower[i]) ? program.RowLower[i] : program.RowUpper[i]) is not 0 and var side)
                Line("   RHS", named.Rows[i], side);
        }

        file.Write("BOUNDS\n");
        foreach (var (j, name) in named.Columns.Index())
        {
            if (double.IsInfinity(program.Lower[j]))
                file.Write($" {(double.IsInfinity(program.Upper[j]) ? "FR" : "MI")} BOUND    {name}\n");
            else if (program.Lower[j] != 0)
                Line("LO BOUND", name, program.Lower[j]);
            if (double.IsFinite(program.Upper[j]))
                Line("UP BOUND", name, program.Upper[j]);
        }

        file.Write("ENDATA\n");
    }
}
