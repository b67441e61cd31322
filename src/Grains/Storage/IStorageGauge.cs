namespace CompositeOpt.Grains.Storage;

/// <summary>How much the storage holds, and how much it can, in bytes.</summary>
internal sealed record StorageLevel(double Used, double Capacity);

/// <summary>Measures the storage. A host whose storage can fill up registers one.</summary>
internal interface IStorageGauge
{
    /// <summary>Null if the storage does not tell.</summary>
    Task<StorageLevel?> MeasureAsync();
}
