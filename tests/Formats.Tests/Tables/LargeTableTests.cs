using System.Globalization;
using System.Text;
using CompositeOpt.Formats.Tables;
using CompositeOpt.Formats.Text;
using static CompositeOpt.Formats.Tests.Tables.TableBytes;

namespace CompositeOpt.Formats.Tests.Tables;

public class LargeTableTests
{
    private const int Rows = 400_000;

    /// <summary>What reading may allocate beside the numbers and their lines.</summary>
    private const int BufferBytes = 2_000_000;

    private static readonly byte[] Long = Bytes("v,note\n" + Repeated("0.5,some words\n", Rows));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_table_at_the_limit_takes_only_the_memory_of_its_numbers(bool isZipped)
    {
        var bytes = isZipped ? Gzip(Long) : Long;
        var options = Naming("v") with { MostBytes = Long.Length, MostValues = Rows };
        var allocated = Allocated(() => Assert.Equal(Rows / 2, Column(bytes, "v", options).Sum()));
        Assert.InRange(allocated - (Rows * (sizeof(double) + sizeof(int))), 0, BufferBytes);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_table_past_a_limit_is_refused_without_being_held(bool isZipped)
    {
        var bytes = isZipped ? Gzip(Long) : Long;
        void Refuse(TableOptions options, string cause) =>
            Assert.InRange(Allocated(() => AssertRefused(() => Column(bytes, "v", options), cause)), 0, BufferBytes);
        Refuse(Naming("v") with { MostBytes = Long.Length - 1 }, "limit of 6 MB");
        Refuse(Naming("v") with { MostValues = Rows - 1 }, "limit of 399999 numbers");
    }

    [Fact]
    public void Blank_lines_do_not_count_as_numbers() =>
        Assert.Equal([1, 2], Column(Bytes("v,w\n\n1,0\n,\n2,0\n\n"), "v", Naming("v") with { MostValues = 2 }));

    [Fact]
    public void Rows_beyond_the_count_of_line_feeds_are_read() =>
        Assert.Equal([1, 2, 3, 4], Column(Bytes("v\n1\r2\r3\r4"), "v"));

    [Theory]
    [InlineData(Spool.MostInMemory)]
    [InlineData(Spool.MostInMemory + 1)]
    public void A_pipe_is_read_whether_or_not_it_is_kept_in_memory(int length)
    {
        var rows = Repeated($"1,{new string('x', 997)}\n", (length - 1000) / 1000);
        var bytes = Bytes($"v,w\n{rows}2,".PadRight(length, 'x'));
        Assert.Equal((length / 1000) + 1, Column(new Pipe(bytes), "v").Sum());
        AssertRefused(() => Column(new Pipe(bytes), "v", Naming("v") with { MostBytes = length - 1 }), "limit of 16");
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(0)]
    [InlineData(5000)]
    public void The_encoding_is_told_from_the_whole_file(int offset)
    {
        var start = Bytes("größe,w\n1,");
        byte[] filled = [.. start, .. Enumerable.Repeat((byte)'x', FileContent.BlockBytes - start.Length + offset)];
        Assert.Equal([1], Column([.. filled, .. Bytes("é")], "größe"));
        Assert.Equal([1], Column([.. filled, Bytes("é")[0]], "grÃ¶ÃŸe"));
    }

    [Fact]
    public void Gzip_of_several_members_is_read_whole_or_not_at_all()
    {
        var first = Gzip(Bytes("v\n1\n"));
        byte[] both = [.. first, .. Gzip(Bytes("2\n3\n"))];
        Assert.Equal([1, 2, 3], Column(both, "v"));
        for (var length = first.Length + 1; length < both.Length; length++)
        {
            if (!both.AsSpan(..length).EndsWith(new byte[8]))
                AssertRefused(() => Column(both[..length], "v"), "cut short");
        }
    }

    [Fact]
    public void A_late_decimal_comma_changes_the_doubtful_cells_above_it()
    {
        Assert.Equal([7, 1.234, 8, 5678, 0.5, 2.345], Column(Bytes("v\n7\n1,234\n8\n5.678\n0,5\n2,345"), "v"));
        Assert.Equal([7, 1234, 8, 5.678, 0.5, 2345], Column(Bytes("v\n7\n1,234\n8\n5.678\n0.5\n2,345"), "v"));
    }

    [Fact]
    public void A_plain_number_has_the_bits_that_the_framework_gives_it()
    {
        var random = new Random(1);
        string Digits(int most) => random.GetString("0123456789", random.Next(most + 1));
        string Sign() => random.GetString("+-", random.Next(2));
        for (var trial = 0; trial < 60_000; trial++)
        {
            var text = (trial % 3) switch
            {
                0 => BitConverter.Int64BitsToDouble(random.NextInt64()).ToString(CultureInfo.InvariantCulture),
                1 => $"{Sign()}{Digits(12)}.{Digits(25)}",
                _ => $"{Sign()}{Digits(3)}.{Digits(20)}e{Sign()}{Digits(3)}",
            };
            var isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number);
            long? expected = isNumber && double.IsFinite(number) ? BitConverter.DoubleToInt64Bits(number) : null;
            long? actual = CellNumber.Parse(text, '.') is { } cell ? BitConverter.DoubleToInt64Bits(cell) : null;
            Assert.True(expected == actual, text);
        }
    }

    private static byte[] Bytes(string text) => Encoding.UTF8.GetBytes(text);

    private static string Repeated(string line, int count) => string.Concat(Enumerable.Repeat(line, count));

    private static long Allocated(Action action)
    {
        var before = GC.GetAllocatedBytesForCurrentThread();
        action();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }

    private sealed class Pipe(byte[] bytes) : MemoryStream(bytes)
    {
        public override bool CanSeek => false;
    }
}
