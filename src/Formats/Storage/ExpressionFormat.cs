using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Formats.Storage;

/// <summary>Some expressions and a run of numbers, as they travel in one message. They are never stored.</summary>
internal static class ExpressionFormat
{
    public static byte[] Write(Node[] expressions, double[] numbers) => BinaryFormat.Write(writer =>
    {
        var positions = GraphFormat.Write(writer, expressions, _ => writer.WriteOptional(null));
        writer.WriteList(expressions, expression => writer.Write7BitEncodedInt(positions[expression]));
        writer.WriteNumbers(numbers);
    });

    public static (Node[] Expressions, double[] Numbers) Read(byte[] bytes) =>
        BinaryFormat.Read(bytes, "the query", Read);

    private static (Node[] Expressions, double[] Numbers) Read(BinaryReader reader)
    {
        Origin? ReadOrigin() => reader.ReadOptional() is { } text ? new Origin(text, null) : null;
        var nodes = GraphFormat.Read(reader, ReadOrigin, _ => { });
        var expressions = reader.ReadList(() => nodes[reader.Read7BitEncodedInt()]);
        return (expressions, reader.ReadNumbers());
    }
}
