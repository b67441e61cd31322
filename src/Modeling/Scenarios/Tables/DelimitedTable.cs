using System.Globalization;
using CompositeOpt.Modeling.Text;
using nietras.SeparatedValues;

namespace CompositeOpt.Modeling.Scenarios.Tables;

/// <summary>A table in text, with a separator between its cells.</summary>
internal sealed class DelimitedTable : Table
{
    private readonly string text;

    public DelimitedTable(ArraySegment<byte> bytes, string fileName, TableOptions options)
        : base(fileName)
    {
        text = TextFile.Decode(bytes, fileName);
        using var rows = Rows();
        Headers = rows.MoveNext() ? rows.Current[..].ToStringsArray() : throw new InputException("the table is empty", new(fileName));
    }

    public override IReadOnlyList<string> Headers { get; }

    public override TableColumns Read(IReadOnlyList<int> columns, List<string> warnings)
    {
        var (values, lines) = (columns.Select(_ => new List<double>()).ToArray(), new List<int>());
        using var rows = Rows();
        rows.MoveNext();
        foreach (var row in rows)
        {
            lines.Add(row.LineNumberFrom);
            for (var j = 0; j < columns.Count; j++)
            {
                var cell = columns[j] < row.ColCount ? row[columns[j]].Span : [];
                values[j].Add(double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number)
                    ? number
                    : throw Error(row.LineNumberFrom, columns[j], $"holds {Spelling.Quote(cell.ToString())}, which is not a number"));
            }
        }

        return new([.. values.Select(column => column.ToArray())], [.. lines]);
    }

    private SepReader Rows() => Sep.Reader(o => o with { HasHeader = false, Unescape = true, DisableColCountCheck = true }).FromText(text);
}
