using System.Text;
using CompositeOpt.Formats.Text;
using nietras.SeparatedValues;

namespace CompositeOpt.Formats.Tables;

/// <summary>
/// A table in text. Its separator is the one that a <c>sep=</c> line states, or else the one with the best header.
/// </summary>
internal sealed class DelimitedTable : GridTable
{
    // Stands for no separator at all: a single column, whose numbers may hold commas and spaces.
    private const char NoSeparator = '~';

    /// <summary>Enough of the file's start to hold a <c>sep=</c> line in any encoding.</summary>
    private const int StatementBytes = 64;

    private const int BufferBytes = 1 << 14;

    private readonly ArraySegment<byte> bytes;
    private readonly Encoding encoding;
    private readonly char separator;

    public DelimitedTable(ArraySegment<byte> content, string fileName, TableOptions options)
        : base(fileName, options)
    {
        (encoding, var markLength) = TextFile.Detect(content, fileName);
        bytes = content[markLength..];
        var start = encoding.GetString(bytes[..Math.Min(bytes.Count, StatementBytes)]);
        char[] candidates = StatedSeparator(start) is { } stated ? [stated] : [',', ';', '\t', '|', NoSeparator];
        InputException? fault = null;
        HeaderRow? HeaderWith(char candidate)
        {
            using var rows = new TextRows(this, candidate);
            try
            {
                return HeaderRow.Find(rows, options.LikelyHeaders);
            }
            catch (InputException error)
            {
                fault ??= error;
                return null;
            }
        }

        (var header, separator) = candidates
            .Select(candidate => (Header: HeaderWith(candidate), Separator: candidate))
            .MaxBy(found => (found.Header?.Fit, found.Separator == NoSeparator));
        Header = header ?? throw fault ?? Error("the table is empty");
        if (Header.Fit is { Names: 0, Words: 0 })
            throw Error("the table has no header; its first row must name the columns", Header.Line);
    }

    protected override HeaderRow Header { get; }

    protected override char? Separator => separator == NoSeparator ? null : separator;

    protected override IRows Rows() => new TextRows(this, separator);

    // Excel's first line of sep=; may itself be in quotes.
    private static char? StatedSeparator(string start)
    {
        var line = start.Split('\r', '\n')[0].Trim(' ').TrimStart('"');
        return line.StartsWith("sep=", StringComparison.OrdinalIgnoreCase)
            && line[4..] is [('\t' or (>= ' ' and <= '~' and not '"')) and var stated, ..]
            ? stated
            : null;
    }

    private sealed class TextRows : IRows
    {
        private readonly string fileName;
        private readonly CleanRows text;
        private readonly Sep separator;
        private SepReader? reader;
        private int nextLine = 1;

        public TextRows(DelimitedTable table, char separator)
        {
            var stream = new MemoryStream(table.bytes.Array!, table.bytes.Offset, table.bytes.Count);
            var decoded = new StreamReader(stream, table.encoding, false, BufferBytes);
            fileName = table.FileName;
            this.separator = new(separator);
            text = new(decoded, separator, separator != NoSeparator, fileName);
        }

        public int Line { get; private set; }

        public int Width { get; private set; }

        public bool MoveNext()
        {
            try
            {
                reader ??= separator.Reader(options => options with
                {
                    HasHeader = false,
                    Unescape = true,
                    Trim = SepTrim.Outer,
                    DisableColCountCheck = true,
                }).From(text);
                var hasRow = reader.MoveNext();
                if (!hasRow)
                    return text.Fault is { } fault ? throw fault : false;
            }
            catch (NotSupportedException)
            {
                const string Cause = "this row passes the limit of 16 million characters; is a quote left open?";
                throw new InputException(Cause, new(fileName, nextLine));
            }

            // Without a header, Sep gives the first row the line number of the second, so lines are counted here.
            Line = nextLine;
            Width = reader.Current.ColCount;
            nextLine += 1 + reader.Current.Span.Count('\n');
            return nextLine > text.Fault?.Location!.Line ? throw text.Fault : true;
        }

        public ReadOnlySpan<char> Text(int column) =>
            column < Width ? CleanRows.Restore(reader!.Current[column].Span) : [];

        public double? Number(int column) => null;

        public void Dispose()
        {
            reader?.Dispose();
            text.Dispose();
        }
    }
}
