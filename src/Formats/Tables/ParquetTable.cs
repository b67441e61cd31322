using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using CompositeOpt.Modeling.Text;
using Parquet;
using Parquet.Schema;

namespace CompositeOpt.Formats.Tables;

/// <summary>A Parquet file. A line is a row, counted from 1.</summary>
internal sealed class ParquetTable : Table
{
    private readonly ArraySegment<byte> bytes;
    private readonly TableOptions options;

    private ParquetTable(ArraySegment<byte> bytes, string fileName, TableOptions options)
        : base(fileName)
    {
        this.bytes = bytes;
        this.options = options;
        Headers = Use(reader => Task.FromResult(reader.Schema.Fields.Select(field => field.Name).ToList()));
    }

    public override IReadOnlyList<string> Headers { get; }

    // Not inlined, so that the library loads only for a Parquet file.
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static Table Load(ArraySegment<byte> bytes, string fileName, TableOptions options) =>
        new ParquetTable(bytes, fileName, options);

    public override TableColumns Read(IReadOnlyList<int> columns, List<string> warnings) => Use(async reader =>
    {
        NumberColumn[] numbers = [.. columns.Select(column => new NumberColumn(this, column, options.DecimalMark))];
        var rows = 0;
        for (var index = 0; index < reader.RowGroupCount; index++)
        {
            using var group = reader.OpenRowGroupReader(index);
            CheckSize(rows + group.RowCount, columns.Count);
            for (var j = 0; j < columns.Count && group.RowCount > 0; j++)
            {
                options.Cancellation.ThrowIfCancellationRequested();
                if (reader.Schema.Fields[columns[j]] is not DataField { IsArray: false } field
                    || Copy(new(group, field, numbers[j], rows)) is not { } copy)
                    throw Error(1, columns[j], "does not hold one number in each row");
                await copy.ConfigureAwait(false);
            }

            rows += (int)group.RowCount;
        }

        var values = NumberColumn.Finish(numbers, pointIsUsual: true, warnings);
        return new TableColumns(values, [.. Enumerable.Range(1, rows)]);
    });

    private static Task? Copy(Chunk chunk) => Type.GetTypeCode(chunk.Field.ClrType) switch
    {
        TypeCode.Double => chunk.CopyAsync<double>(),
        TypeCode.Single => chunk.CopyAsync<float>(),
        TypeCode.Decimal => chunk.CopyAsync<decimal>(),
        TypeCode.Int64 => chunk.CopyAsync<long>(),
        TypeCode.Int32 => chunk.CopyAsync<int>(),
        TypeCode.Int16 => chunk.CopyAsync<short>(),
        TypeCode.SByte => chunk.CopyAsync<sbyte>(),
        TypeCode.UInt64 => chunk.CopyAsync<ulong>(),
        TypeCode.UInt32 => chunk.CopyAsync<uint>(),
        TypeCode.UInt16 => chunk.CopyAsync<ushort>(),
        TypeCode.Byte => chunk.CopyAsync<byte>(),
        _ => chunk.Field.ClrType == typeof(string) || chunk.Field.ClrType == typeof(ReadOnlyMemory<char>)
            ? chunk.CopyTextAsync()
            : null,
    };

    // The file is in memory, so nothing here waits. The library has no one type of exception for a damaged file.
    private T Use<T>(Func<ParquetReader, Task<T>> read)
    {
        async Task<T> RunAsync()
        {
            var stream = new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count);
            await using var reader = await ParquetReader.CreateAsync(stream).ConfigureAwait(false);
            return await read(reader).ConfigureAwait(false);
        }

        try
        {
            return RunAsync().GetAwaiter().GetResult();
        }
        catch (Exception e) when (e is not (InputException or OperationCanceledException))
        {
            throw Error($"this Parquet file is damaged or of an unknown kind ({Spelling.Printable(e.Message)})");
        }
    }

    /// <summary>One column of one group of rows, and where its numbers go.</summary>
    private sealed record Chunk(ParquetRowGroupReader Group, DataField Field, NumberColumn Numbers, int RowsBefore)
    {
        public async Task CopyAsync<T>()
            where T : struct, INumber<T>
        {
            var cells = new T?[Group.RowCount];
            if (Field.IsNullable)
            {
                await Group.ReadAsync(Field, cells.AsMemory()).ConfigureAwait(false);
            }
            else
            {
                var sure = new T[cells.Length];
                await Group.ReadAsync(Field, sure.AsMemory()).ConfigureAwait(false);
                cells = Array.ConvertAll(sure, cell => (T?)cell);
            }

            for (var row = 0; row < cells.Length; row++)
            {
                var line = RowsBefore + row + 1;
                if (cells[row] is { } cell)
                    Numbers.Add(cell is decimal exact ? Nearest(exact) : double.CreateChecked(cell), line);
                else
                    Numbers.Add([], line);
            }
        }

        // A decimal goes through its digits, since the direct conversion can miss the nearest double.
        private static double Nearest(decimal exact) =>
            double.Parse(exact.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

        public async Task CopyTextAsync()
        {
            var cells = new string?[Group.RowCount];
            await Group.ReadAsync(Field, cells.AsMemory()).ConfigureAwait(false);
            for (var row = 0; row < cells.Length; row++)
                Numbers.Add(cells[row], RowsBefore + row + 1);
        }
    }
}
