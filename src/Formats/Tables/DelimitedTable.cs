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

    private const int BufferBytes = 1 << 14;

    private readonly TextSurvey survey;
    private readonly char separator;

    public DelimitedTable(FileContent content, TableOptions options)
        : base(content, options)
    {
        survey = TextSurvey.Of(content);
        var start = survey.Encoding.GetString(content.Head).TrimStart('\ufeff');
        char[] candidates = StatedSeparator(start) is { } stated ? [stated] : Separators(options);
        InputException? fault = null;
        HeaderRow? HeaderWith(char candidate)
        {
            using var rows = new TextRows(this, candidate);
            try
            {
                return HeaderRow.Find(rows, options);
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
        if (Header.Fit is { Names: 0, Words: 0 } && !options.IsByPosition)
            throw Error("the table has no header; its first row must name the columns", Header.Line);
    }

    protected override HeaderRow Header { get; }

    protected override char? Separator => separator == NoSeparator ? null : separator;

    protected override int LineCount => survey.Lines;

    protected override IRows Rows() => new TextRows(this, separator);

    // Without a header to decide, the comma comes last, because it may be the decimal mark.
    private static char[] Separators(TableOptions options) => options switch
    {
        { IsByPosition: false } => [',', ';', '\t', '|', NoSeparator],
        { DecimalMark: ',' } => [';', '\t', '|'],
        _ => ['\t', ';', '|', ','],
    };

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
        private readonly FileContent content;
        private readonly CleanRows text;
        private readonly Sep separator;
        private SepReader? reader;
        private int nextLine = 1;

        public TextRows(DelimitedTable table, char separator)
        {
            // The reader passes over the encoding's own byte-order mark.
            content = table.Content;
            var encoding = table.survey.Encoding;
            var decoded = new StreamReader(content.FromStart(), encoding, false, BufferBytes, leaveOpen: true);
            this.separator = new(separator);
            text = new(decoded, separator, separator != NoSeparator, content.Name);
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
                throw new InputException(Cause, new(content.Name, nextLine));
            }
            catch (Exception error) when (FileContent.IsFailure(error))
            {
                throw content.Failure(error);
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
