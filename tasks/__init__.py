"""One Prefect task for each stage. Outside a flow, each is called as a plain function, without importing Prefect."""
