using System.Buffers;
using System.Text;

namespace CompositeOpt.Formats.Text;

/// <summary>What one quick pass over a text file shows, before any of it is parsed.</summary>
/// <param name="Encoding">Its encoding.</param>
/// <param name="Lines">Its number of lines; only about that in UTF-16, or with line ends of several kinds.</param>
internal sealed record TextSurvey(Encoding Encoding, int Lines)
{
    public static TextSurvey Of(FileContent content)
    {
        var strict = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: true);
        var decoder = strict.GetDecoder();
        var characters = ArrayPool<char>.Shared.Rent(strict.GetMaxCharCount(FileContent.BlockBytes));
        var isUtf8 = true;
        var endsInLine = false;
        var (feeds, returns) = (0, 0);
        content.Scan(block =>
        {
            if (isUtf8)
                isUtf8 = TryDecode(decoder, block, characters);
            feeds += block.Count((byte)'\n');
            returns += block.Count((byte)'\r');
            if (block is [.., var last])
                endsInLine = last is not ((byte)'\n' or (byte)'\r');
        });
        ArrayPool<char>.Shared.Return(characters);

        var lines = (feeds > 0 ? feeds : returns) + (endsInLine ? 1 : 0);
        return new(TextFile.Detect(content.Head, isUtf8, content.Name), lines);
    }

    // The decoder remembers a character that straddles two blocks. An empty block is the end.
    private static bool TryDecode(Decoder decoder, ReadOnlySpan<byte> block, Span<char> characters)
    {
        try
        {
            decoder.GetChars(block, characters, flush: block.IsEmpty);
            return true;
        }
        catch (DecoderFallbackException)
        {
            return false;
        }
    }
}
