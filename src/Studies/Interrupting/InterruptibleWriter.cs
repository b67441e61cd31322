using System.Text;

namespace CompositeOpt.Studies.Interrupting;

/// <summary>Passes text on, and throws once a token is cancelled, which stops whoever writes a long file.</summary>
internal sealed class InterruptibleWriter(TextWriter inner, CancellationToken cancellation) : TextWriter
{
    public override Encoding Encoding => inner.Encoding;

    public override void Write(char value)
    {
        cancellation.ThrowIfCancellationRequested();
        inner.Write(value);
    }

    public override void Write(string? value)
    {
        cancellation.ThrowIfCancellationRequested();
        inner.Write(value);
    }
}
