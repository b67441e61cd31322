using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using Parquet.Meta;
using PhysicalType = Parquet.Meta.Type;

namespace CompositeOpt.Formats.Tables;

/// <summary>
/// What the integers or bytes of a Parquet column stand for. The library is asked for those alone, because it has fewer
/// encodings for the logical types, no float16, and no decimal of more than 28 digits, and it gives times as integers.
/// </summary>
internal sealed class ParquetType
{
    /// <summary>The size up to which a double holds every integer.</summary>
    private const long LargestExactInteger = 1L << 53;

    /// <summary>The powers of ten that a double holds exactly.</summary>
    private static readonly double[] PowersOfTen =
    [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
        1e20, 1e21, 1e22,
    ];

    private readonly bool isUnsigned;
    private readonly bool isHalf;

    /// <summary>The number of digits after the point; null unless this is a decimal.</summary>
    private readonly int? scale;

    /// <summary>The units in a day of a date or a timestamp; 0 for any other type.</summary>
    private readonly long unitsPerDay;

    /// <summary>Writers give a logical type, or the converted type that came before it, or both.</summary>
    public ParquetType(SchemaElement column)
    {
        var (logical, converted) = (column.LogicalType, column.ConvertedType);
        isUnsigned = logical?.INTEGER is { IsSigned: false } || converted
            is ConvertedType.UINT_8 or ConvertedType.UINT_16 or ConvertedType.UINT_32 or ConvertedType.UINT_64;
        isHalf = logical?.FLOAT16 is not null;
        scale = logical?.DECIMAL?.Scale ?? (converted == ConvertedType.DECIMAL ? column.Scale ?? 0 : null);
        unitsPerDay = UnitsPerDay(column);
        IsText = column.Type == PhysicalType.BYTE_ARRAY && scale is null;
        OtherContent = column.Type switch
        {
            PhysicalType.BOOLEAN => "true and false",
            _ when IsTime(column) => "dates or times",
            PhysicalType.FIXED_LEN_BYTE_ARRAY when scale is null && !isHalf => "raw bytes",
            _ => null,
        };
    }

    public bool IsText { get; }

    /// <summary>Whether it holds dates, perhaps with times, which can be labels.</summary>
    public bool IsDate => unitsPerDay > 0;

    /// <summary>What the column holds if that is neither numbers nor text; else null.</summary>
    public string? OtherContent { get; }

    public double Number(int stored) => Scaled(isUnsigned ? (uint)stored : stored);

    public double Number(long stored) => isUnsigned ? (ulong)stored : Scaled(stored);

    public double Number(ReadOnlySpan<byte> stored)
    {
        if (isHalf)
            return (double)BinaryPrimitives.ReadHalfLittleEndian(stored);
        var digits = new BigInteger(stored, isUnsigned: false, isBigEndian: true);
        return digits.GetBitLength() < 64 ? Scaled((long)digits) : Parsed(digits);
    }

    /// <summary>A date and its time, in the form of ISO 8601.</summary>
    public string Date(long stored)
    {
        var ticks = checked((long)((Int128)stored * TimeSpan.TicksPerDay / unitsPerDay));
        return DateTime.UnixEpoch.AddTicks(ticks).ToString("yyyy-MM-dd HH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture);
    }

    private static long UnitsPerDay(SchemaElement column) => (column.LogicalType, column.ConvertedType) switch
    {
        ({ DATE: not null }, _) or (_, ConvertedType.DATE) => 1,
        ({ TIMESTAMP.Unit.NANOS: not null }, _) => TimeSpan.TicksPerDay * TimeSpan.NanosecondsPerTick,
        ({ TIMESTAMP.Unit.MICROS: not null }, _) or (_, ConvertedType.TIMESTAMP_MICROS) => TimeSpan.MicrosecondsPerDay,
        ({ TIMESTAMP.Unit.MILLIS: not null }, _) or (_, ConvertedType.TIMESTAMP_MILLIS) => TimeSpan.MillisecondsPerDay,
        _ => 0,
    };

    private static bool IsTime(SchemaElement column) =>
        column.Type == PhysicalType.INT96
        || column.LogicalType is { DATE: not null } or { TIME: not null } or { TIMESTAMP: not null }
        || column.ConvertedType is ConvertedType.DATE or ConvertedType.INTERVAL
            or ConvertedType.TIME_MILLIS or ConvertedType.TIME_MICROS
            or ConvertedType.TIMESTAMP_MILLIS or ConvertedType.TIMESTAMP_MICROS;

    // The quotient of two exact doubles is rounded once, so it is the nearest double, as the parsed digits are.
    private double Scaled(long digits)
    {
        if (scale is not { } places)
            return digits;
        var isExact = digits is >= -LargestExactInteger and <= LargestExactInteger && (uint)places < PowersOfTen.Length;
        return isExact ? digits / PowersOfTen[places] : Parsed(digits);
    }

    private double Parsed(BigInteger digits) =>
        double.Parse(string.Create(CultureInfo.InvariantCulture, $"{digits}e{-scale}"), CultureInfo.InvariantCulture);
}
