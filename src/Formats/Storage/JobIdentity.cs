namespace CompositeOpt.Formats.Storage;

/// <summary>What two submissions must share to be the same job.</summary>
/// <param name="Fingerprint">That of the model and its data.</param>
/// <param name="Settings">The settings, as they are stored.</param>
internal sealed record JobIdentity(string Fingerprint, IReadOnlyDictionary<string, string> Settings)
{
    public void RequireSame(JobIdentity other, string id)
    {
        if (Fingerprint != other.Fingerprint)
            throw new InputException($"job {id} exists already, with another model or other data");
        if (Settings.Count != other.Settings.Count || Settings.Except(other.Settings).Any())
            throw new InputException($"job {id} exists already, with other options");
    }
}
