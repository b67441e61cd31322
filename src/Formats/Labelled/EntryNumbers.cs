using CompositeOpt.Formats.Tables;
using CompositeOpt.Modeling.Indexing;

namespace CompositeOpt.Formats.Labelled;

/// <summary>Collects a parameter's numbers from a table, and sees that each entry is given just once.</summary>
internal sealed class EntryNumbers(Table table, Shape shape, double? fallback)
{
    private readonly double[] numbers = new double[shape.Size];
    private readonly int[] lines = new int[shape.Size];

    /// <summary>Sets an entry. NaN stands for an empty cell, which is read only if there is a default.</summary>
    public void Set(int entry, double number, int line)
    {
        if (lines[entry] > 0)
            throw table.Error($"{Quoted(entry)} is repeated; it is also on line {lines[entry]}", line);
        lines[entry] = line;
        numbers[entry] = double.IsNaN(number) ? fallback!.Value : number;
    }

    public double[] Finish()
    {
        for (var entry = 0; entry < numbers.Length; entry++)
        {
            if (lines[entry] == 0)
                numbers[entry] = fallback ?? throw Missing(entry);
        }

        return numbers;
    }

    private string Quoted(int entry) => Shape.Quote(shape.LabelsOf(entry));

    private InputException Missing(int entry)
    {
        var others = lines.Count(line => line == 0) - 1;
        var missing = Quoted(entry) + (others > 0 ? $", nor for {others} more" : "");
        return table.Error($"the table ends without a value for {missing}; add it, or give a 'default'", lines.Max());
    }
}
