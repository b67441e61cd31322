namespace CompositeOpt.Grains.Storage;

/// <summary>Grain state that is bytes in a format of their own, which carries its own version.</summary>
[GenerateSerializer, Alias("compositeopt.stored-bytes")]
internal sealed class StoredBytes
{
    [Id(0), Immutable]
    public byte[]? Bytes { get; set; }
}
