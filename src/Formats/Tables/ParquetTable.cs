using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CompositeOpt.Formats.Tables.Pages;
using CompositeOpt.Formats.Text;
using CompositeOpt.Modeling.Text;
using Parquet;
using Parquet.Meta;
using Parquet.Schema;
using Encoding = System.Text.Encoding;
using PhysicalType = Parquet.Meta.Type;

namespace CompositeOpt.Formats.Tables;

/// <summary>A Parquet file. A line is a row, counted from 1.</summary>
internal sealed class ParquetTable : Table
{
    private readonly Dictionary<string, int> namesakes;

    private ParquetTable(FileContent content, TableOptions options)
        : base(content, options)
    {
        Headers = Use(file => file.Fields.Select(field => field.Name).ToList());
        namesakes = Headers.CountBy(header => header).ToDictionary();
    }

    public override IReadOnlyList<string> Headers { get; }

    public override IReadOnlyList<int> NumberedColumns =>
        Use(file => Enumerable.Range(0, Headers.Count).Where(column => !IsLabels(file, column)).ToList());

    // Not inlined, so that the library loads only for a Parquet file.
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static Table Load(FileContent content, TableOptions options) => new ParquetTable(content, options);

    protected override TableColumns ReadColumns(
        IReadOnlyList<int> columns, IReadOnlyList<int> labels, List<string> warnings) => Use(file =>
    {
        var rows = file.Groups.Sum(group => (long)checked((uint)group.RowCount));
        if (rows < file.StatedRows)
            throw new InvalidDataException("some of its rows are missing");
        CheckSize(rows, columns.Count);
        var numbers = NumberColumns(columns, (int)rows);
        var texts = LabelColumns(labels, (int)rows);
        foreach (var text in texts)
            ReadColumn(file, text.Column, text);
        for (var j = 0; j < columns.Count; j++)
            ReadColumn(file, columns[j], numbers[j]);
        var values = NumberColumn.Finish(numbers, pointIsUsual: true, warnings);
        return new TableColumns(values, [.. Enumerable.Range(1, (int)rows)]) { Labels = texts };
    });

    // A data frame's labels are its first column, or its index, which is written last.
    private bool IsLabels(OpenFile file, int column)
    {
        var isAtEdge = column == 0 || column == Headers.Count - 1;
        var type = file.Fields[column] is DataField field ? file.TypeOf(field) : null;
        var isText = type is { IsText: true } or { IsDate: true };
        return (isAtEdge && isText) || Headers[column].StartsWith("__index_level_", StringComparison.Ordinal);
    }

    private void ReadColumn(OpenFile file, int column, IColumnCells cells)
    {
        var kind = cells is LabelColumn ? "label" : "number";
        if (file.Fields[column] is not DataField { IsArray: false } field)
            throw Error(1, column, $"does not hold one {kind} in each row");
        var type = file.TypeOf(field);
        if (type.OtherContent is { } other && !(type.IsDate && cells is LabelColumn))
            throw Error(1, column, $"holds {other}, not {kind}s");

        // The library finds a column by its name.
        if (namesakes[field.Name] > 1)
            throw Error(1, column, "has the name of another; rename one");
        try
        {
            foreach (var group in file.Groups.Where(group => group.RowCount > 0))
            {
                var chunk = group.GetMetadata(field) ?? throw new InvalidDataException("a column is missing");
                foreach (var rows in file.Window.Batches(chunk, field, group.RowCount))
                {
                    Options.Cancellation.ThrowIfCancellationRequested();
                    new Batch(group, field, rows, cells).Copy(type);
                }
            }
        }
        catch (UnreadableColumnException unreadable)
        {
            const string Advice = "write the file again with the usual settings";
            throw Error(cells.Count + 1, column, $"{unreadable.Message}, which cannot be read; {Advice}");
        }
    }

    // The library has no one type of exception for a damaged file.
    private T Use<T>(Func<OpenFile, T> read)
    {
        try
        {
            using var window = new PageWindow(Content.Seekable());
            return read(new OpenFile(window));
        }
        catch (Exception e) when (IsDamage(e))
        {
            throw Error($"this Parquet file is damaged or of an unknown kind ({Spelling.Printable(e.Message)})");
        }
    }

    /// <summary>The library's view of the file, in which every column has its physical type.</summary>
    private sealed class OpenFile
    {
        private readonly Dictionary<SchemaElement, ParquetType> types = new(ReferenceEqualityComparer.Instance);

        // The window is in memory, so the library never waits. The reader holds nothing else that must be closed.
        public OpenFile(PageWindow window)
        {
            var reader = ParquetReader.CreateAsync(window.Stream).GetAwaiter().GetResult();
            foreach (var column in reader.Metadata!.Schema.Where(element => element.Type is not null))
            {
                types[column] = new ParquetType(column);
                column.LogicalType = null;
                column.ConvertedType = null;
            }

            Window = window;
            StatedRows = reader.Metadata.NumRows;
            Fields = reader.Schema.Fields;
            Groups = [.. Enumerable.Range(0, reader.RowGroupCount).Select(reader.OpenRowGroupReader)];
        }

        public PageWindow Window { get; }

        public long StatedRows { get; }

        public IReadOnlyList<Field> Fields { get; }

        public ParquetRowGroupReader[] Groups { get; }

        public ParquetType TypeOf(DataField field) => types[field.SchemaElement!];
    }

    /// <summary>The rows of one column that the window shows, and where their cells go.</summary>
    private sealed record Batch(ParquetRowGroupReader Group, DataField Field, int Rows, IColumnCells Cells)
    {
        private int Line => Cells.Count + 1;

        public void Copy(ParquetType type)
        {
            switch (Field.SchemaElement!.Type)
            {
                case PhysicalType.DOUBLE:
                    Copy<double>(value => Cells.Add(value, Line));
                    break;
                case PhysicalType.FLOAT:
                    Copy<float>(value => Cells.Add(value, Line));
                    break;
                case PhysicalType.INT32 when type.IsDate:
                    Copy<int>(value => Cells.Add(type.Date(value), Line));
                    break;
                case PhysicalType.INT64 when type.IsDate:
                    Copy<long>(value => Cells.Add(type.Date(value), Line));
                    break;
                case PhysicalType.INT32:
                    Copy<int>(value => Cells.Add(type.Number(value), Line));
                    break;
                case PhysicalType.INT64:
                    Copy<long>(value => Cells.Add(type.Number(value), Line));
                    break;
                case PhysicalType.BYTE_ARRAY when type.IsText:
                    Copy<ReadOnlyMemory<byte>>(text => Cells.Add(Encoding.UTF8.GetString(text.Span), Line));
                    break;
                default:
                    Copy<ReadOnlyMemory<byte>>(value => Cells.Add(type.Number(value.Span), Line));
                    break;
            }
        }

        // The values leave out the nulls, whose level is 0.
        private void Copy<T>(Action<T> add)
            where T : struct
        {
            using var valueMemory = MemoryPool<T>.Shared.Rent(Rows);
            using var levelMemory = MemoryPool<int>.Shared.Rent(Rows);
            var values = valueMemory.Memory[..Rows];
            var levels = levelMemory.Memory[..Rows];
            var levelsIfAny = Field.IsNullable ? levels : default(Memory<int>?);
            Group.ReadRawAsync(Field, values, levelsIfAny, null).AsTask().GetAwaiter().GetResult();

            var stored = values.Span;
            var isPresent = Field.IsNullable ? levels.Span : [];
            var isDoubles = typeof(T) == typeof(double) && !isPresent.Contains(0);
            if (isDoubles && Cells is NumberColumn numbers && numbers.TryAddAll(MemoryMarshal.Cast<T, double>(stored)))
                return;

            var next = 0;
            for (var row = 0; row < Rows; row++)
            {
                if (isPresent.IsEmpty || isPresent[row] != 0)
                    add(stored[next++]);
                else
                    Cells.Add([], Line);
            }
        }
    }
}
