namespace CompositeOpt.Grains.Blocks;

internal static class Membership
{
    /// <summary>The silos that can take blocks, in an order on which every silo agrees.</summary>
    public static SiloAddress[] ActiveSilos(this ClusterMembershipSnapshot members) =>
        [.. members.Members.Values.Where(member => member.Status == SiloStatus.Active)
            .Select(member => member.SiloAddress).Order()];
}
