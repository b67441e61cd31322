namespace CompositeOpt.Formats.Tables.Pages;

/// <summary>
/// The integers, flags and inner structs of a struct in Thrift's compact protocol, by the numbers of their fields. That
/// is all that a page's header has, apart from the bytes of its statistics, which are passed over.
/// </summary>
internal sealed class ThriftStruct
{
    /// <summary>How deep structs may be nested. A page's header has three levels.</summary>
    private const int MostDepth = 8;

    private readonly Dictionary<int, Integer> integers = [];
    private readonly Dictionary<int, ThriftStruct> structs = [];

    private enum FieldType
    {
        Stop = 0,
        True = 1,
        False = 2,
        Int16 = 4,
        Int32 = 5,
        Int64 = 6,
        Binary = 8,
        Struct = 12,
    }

    /// <summary>An integer, or a flag as 1 or 0; null if the field is absent.</summary>
    public long? this[int field] => integers.GetValueOrDefault(field)?.Value;

    public static ThriftStruct Read(BinaryReader reader, int depth = 0)
    {
        var result = new ThriftStruct();
        var field = 0;
        while (true)
        {
            // The low half of the byte is the type. The high half is the step from the last field, if that fits.
            var tag = reader.ReadByte();
            var type = (FieldType)(tag & 0xf);
            if (type == FieldType.Stop)
                return result;
            field = tag >> 4 == 0 ? (int)ReadZigZag(reader) : field + (tag >> 4);
            result.ReadField(reader, field, type, depth);
        }
    }

    /// <summary>Writes an integer that is not negative as the value of a field.</summary>
    public static void WriteValue(BinaryWriter writer, int value) => writer.Write7BitEncodedInt64(2L * value);

    public ThriftStruct? Inner(int field) => structs.GetValueOrDefault(field);

    /// <summary>A field that must be there and hold a size or a count.</summary>
    public int Count(int field) => this[field] is >= 0 and <= int.MaxValue and var count ? (int)count : throw Damage();

    /// <summary>Where the value of an integer starts and ends in the stream.</summary>
    public (long Start, long End) PlaceOf(int field) => (integers[field].Start, integers[field].End);

    private static long ReadZigZag(BinaryReader reader)
    {
        var coded = reader.Read7BitEncodedInt64();
        return (coded >>> 1) ^ -(coded & 1);
    }

    private static InvalidDataException Damage() => new("the header of a page cannot be read");

    private void ReadField(BinaryReader reader, int field, FieldType type, int depth)
    {
        var stream = reader.BaseStream;
        var start = stream.Position;
        switch (type)
        {
            case FieldType.True or FieldType.False:
                integers[field] = new(type == FieldType.True ? 1 : 0, start, start);
                break;
            case FieldType.Int16 or FieldType.Int32 or FieldType.Int64:
                var value = ReadZigZag(reader);
                integers[field] = new(value, start, stream.Position);
                break;
            case FieldType.Binary:
                stream.Seek((uint)reader.Read7BitEncodedInt(), SeekOrigin.Current);
                break;
            case FieldType.Struct when depth < MostDepth:
                structs[field] = Read(reader, depth + 1);
                break;
            default:
                throw Damage();
        }
    }

    private sealed record Integer(long Value, long Start, long End);
}
