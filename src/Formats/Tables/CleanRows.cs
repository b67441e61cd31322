namespace CompositeOpt.Formats.Tables;

/// <summary>
/// Prepares text for Sep, which takes every quote as opening or closing one. A spreadsheet does so only at the start of
/// a cell, and without this the inch mark in <c>5" pipe</c> would swallow the rows below it. Every line end becomes one
/// line feed.
/// </summary>
/// <param name="source">The text.</param>
/// <param name="separator">The character between cells.</param>
/// <param name="separates">False if that character is only text, because the table has one column.</param>
/// <param name="fileName">The file that errors name.</param>
internal sealed class CleanRows(TextReader source, char separator, bool separates, string fileName) : TextReader
{
    // Two of Unicode's noncharacters, which are set aside for such use inside a program.
    // A table of one column is given to Sep with a tilde for its separator, so a real tilde is hidden too.
    private const char HiddenQuote = '\ufdd0';
    private const char HiddenTilde = '\ufdd1';

    private State state;
    private int returns;
    private int line = 1;
    private int openingLine;

    private enum State
    {
        CellStart,
        Plain,
        Quoted,
        AfterQuote,
    }

    /// <summary>
    /// A broken quote, at which the text ends. Sep reads ahead, so the caller throws it when the rows get there.
    /// </summary>
    public InputException? Fault { get; private set; }

    /// <summary>A cell with the characters that were hidden from Sep.</summary>
    public static ReadOnlySpan<char> Restore(ReadOnlySpan<char> cell) => cell.ContainsAny(HiddenQuote, HiddenTilde)
        ? cell.ToString().Replace(HiddenQuote, '"').Replace(HiddenTilde, '~')
        : cell;

    public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

    public override int Read(Span<char> buffer)
    {
        while (Fault is null)
        {
            var read = source.Read(buffer);
            if (read == 0)
                break;
            var kept = Clean(buffer[..read]);
            if (kept > 0)
                return kept;
        }

        if (state == State.Quoted && !buffer.IsEmpty)
            Fault ??= Unclosed();
        return 0;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
            source.Dispose();
        base.Dispose(disposing);
    }

    private int Clean(Span<char> text)
    {
        // Most text has nothing to clean. U+001A is the end mark of MS-DOS.
        if (state is State.CellStart or State.Plain && returns == 0 && !text.ContainsAny("\"\r\u001a~"))
        {
            line += text.Count('\n');
            if (text.TrimEnd(' ') is [.., var last])
                state = last == separator || last == '\n' ? State.CellStart : State.Plain;
            return text.Length;
        }

        var kept = 0;
        foreach (var written in text)
        {
            // A run of carriage returns is one line end, with the line feed after it if there is one.
            var continuesLineEnd = returns > 0 && written is '\r' or '\n';
            returns = written == '\r' ? returns + 1 : 0;
            if (continuesLineEnd || written == '\u001a')
                continue;
            var c = Step(written == '\r' ? '\n' : written == '~' && !separates ? HiddenTilde : written);
            if (Fault is not null)
                break;
            text[kept++] = c;
        }

        return kept;
    }

    private char Step(char c)
    {
        var endsCell = c == separator || c == '\n';
        if (state == State.AfterQuote && !endsCell && c is not ('"' or ' ') && line > openingLine)
            Fault = Unclosed();
        if (state == State.CellStart)
            openingLine = line;
        if (c == '\n')
            line++;
        var isStray = state == State.Plain && c == '"';
        state = state switch
        {
            State.Quoted => c == '"' ? State.AfterQuote : State.Quoted,
            _ when endsCell => State.CellStart,
            State.CellStart or State.AfterQuote when c == '"' => State.Quoted,
            State.CellStart when c == ' ' => State.CellStart,
            _ => State.Plain,
        };
        return isStray ? HiddenQuote : c;
    }

    private InputException Unclosed() =>
        new("a quote that opens a cell on this line is never closed", new(fileName, openingLine));
}
