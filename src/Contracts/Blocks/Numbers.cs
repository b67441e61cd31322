using System.Runtime.InteropServices;

namespace CompositeOpt.Contracts.Blocks;

/// <summary>
/// An array that is passed by reference within a process, and as one run of bytes between processes. Orleans would copy
/// a plain <c>double[]</c>, and write it entry by entry.
/// </summary>
[Immutable]
internal sealed record Numbers(double[] Values);

[GenerateSerializer, Alias("compositeopt.numbers")]
internal struct NumbersSurrogate
{
    [Id(0)]
    public byte[] Bytes;
}

[RegisterConverter]
internal sealed class NumbersConverter : IConverter<Numbers, NumbersSurrogate>
{
    public Numbers ConvertFromSurrogate(in NumbersSurrogate surrogate) =>
        new(MemoryMarshal.Cast<byte, double>(surrogate.Bytes).ToArray());

    public NumbersSurrogate ConvertToSurrogate(in Numbers value) =>
        new() { Bytes = MemoryMarshal.AsBytes(value.Values.AsSpan()).ToArray() };
}
