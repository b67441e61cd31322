using System.Runtime.InteropServices;

namespace CompositeOpt.Formats.Storage;

/// <summary>
/// The pieces that the binary formats are made of. A reader checks each length against the bytes that are left, so that
/// damaged data cannot make it allocate more than a small multiple of their size.
/// </summary>
internal static class BinaryFormat
{
    public static byte[] Write(Action<BinaryWriter> write)
    {
        using var bytes = new MemoryStream();
        using (var writer = new BinaryWriter(bytes))
            write(writer);
        return bytes.ToArray();
    }

    /// <summary>
    /// Reads bytes that should hold <paramref name="what"/>, and turns any sign of damage into an error that says so.
    /// </summary>
    public static T Read<T>(byte[] bytes, string what, Func<BinaryReader, T> read)
    {
        try
        {
            using var reader = new BinaryReader(new MemoryStream(bytes));
            return read(reader);
        }
        catch (Exception error) when (IsDamage(error))
        {
            throw new InputException($"{what} is damaged: {error.Message}");
        }
    }

    /// <summary>Reads a format's version, and refuses one from the future.</summary>
    public static int ReadVersion(this BinaryReader reader, int latest, string what)
    {
        var version = reader.ReadInt32();
        Require(version >= 1, "it has no version");
        return version <= latest
            ? version
            : throw new InputException($"{what} has format {version}, and needs a later version of CompositeOpt");
    }

    public static void Require(bool holds, string complaint)
    {
        if (!holds)
            throw new InvalidDataException(complaint);
    }

    public static void WriteList<T>(this BinaryWriter writer, IReadOnlyCollection<T> items, Action<T> write)
    {
        writer.Write7BitEncodedInt(items.Count);
        foreach (var item in items)
            write(item);
    }

    public static T[] ReadList<T>(this BinaryReader reader, Func<T> read)
    {
        var items = new T[reader.ReadLength(1)];
        for (var i = 0; i < items.Length; i++)
            items[i] = read();
        return items;
    }

    public static void WriteNumbers(this BinaryWriter writer, ReadOnlySpan<double> numbers)
    {
        writer.Write7BitEncodedInt(numbers.Length);
        writer.Write(MemoryMarshal.AsBytes(numbers));
    }

    public static double[] ReadNumbers(this BinaryReader reader)
    {
        var numbers = new double[reader.ReadLength(sizeof(double))];
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(numbers.AsSpan()));
        return numbers;
    }

    public static void WriteOptional(this BinaryWriter writer, string? text)
    {
        writer.Write(text is not null);
        if (text is not null)
            writer.Write(text);
    }

    public static string? ReadOptional(this BinaryReader reader) => reader.ReadBoolean() ? reader.ReadString() : null;

    /// <summary>Writes a value as its position in <paramref name="codes"/>, which is part of the format.</summary>
    public static void WriteCode<T>(this BinaryWriter writer, T value, T[] codes)
        where T : struct, Enum => writer.Write(checked((byte)Array.IndexOf(codes, value)));

    /// <summary>Reads what <see cref="WriteCode"/> wrote of <paramref name="what"/>, such as "a step".</summary>
    public static T ReadCode<T>(this BinaryReader reader, T[] codes, string what)
        where T : struct, Enum
    {
        var code = reader.ReadByte();
        return code < codes.Length ? codes[code] : throw new InvalidDataException($"{what} is of no known kind");
    }

    /// <summary>Reads the number of items that follow, each of at least the given size.</summary>
    public static int ReadLength(this BinaryReader reader, int bytesEach)
    {
        var count = reader.Read7BitEncodedInt();
        var bytesLeft = reader.BaseStream.Length - reader.BaseStream.Position;
        Require(count >= 0 && (long)count * bytesEach <= bytesLeft, "it ends too soon");
        return count;
    }

    private static bool IsDamage(Exception error) => error
        is IOException or InvalidDataException or FormatException
        or ArgumentException or IndexOutOfRangeException or OverflowException;
}
