using Delphi.AspNetCore.Requests;

namespace Delphi.AspNetCore.Access;

internal static class KeyRoutes
{
    private const string Keys = ApiRoutes.Tenant + "/keys";

    public static void Map(ApiRoutes api)
    {
        api.Map(HttpMethods.Post, Keys, AccessLevel.Administer, async call =>
        {
            var asked = await call.ReadAsync<NewKey>();
            call.Context.Response.Headers.CacheControl = "no-store";
            await call.ReplyAsync(await call.Client.CreateKeyAsync(asked.Role, asked.Name, call.Aborted));
        }).Does("CreateKey", "Make a key, which is shown only now").Takes<NewKey>().Gives<CreatedKey>();
        api.Map(HttpMethods.Get, Keys, AccessLevel.Administer, async call =>
            await call.ReplyAsync(new Page<KeyDetails>(await call.Client.ListKeysAsync(call.Aborted), next: null)))
            .Does("ListKeys", "List keys").Gives<Page<KeyDetails>>();
        api.Map(HttpMethods.Delete, Keys + "/{id}", AccessLevel.Administer, call => call.Client.RevokeKeyAsync(call.Id("key"), call.Aborted))
            .Does("RevokeKey", "Revoke a key").GivesNothing();
    }

    private sealed record NewKey(KeyRole Role, string? Name = null);
}
