<mapper namespace="blog">
  <resultMap id="author" type="Author">
    <id column="id" property="id"/>
    <result column="name" property="name"/>
  </resultMap>

  <resultMap id="post" type="Post">
    <id column="id" property="id"/>
    <result column="title" property="title"/>
  </resultMap>

  <resultMap id="comment" type="Comment">
    <id column="id" property="id"/>
    <result column="body" property="body"/>
  </resultMap>

  <select id="post" resultMap="post">select id, title from posts where id = #{id}</select>
  <select id="posts" resultMap="post">select id, title from posts order by id</select>
  <update id="setViews">update posts set views = #{views} where id = #{id}</update>

  <resultMap id="nestedAuthor" type="Author" extends="author">
    <collection property="posts" column="id" select="nestedPostsOf"/>
  </resultMap>

  <resultMap id="nestedPost" type="Post" extends="post">
    <collection property="comments" column="id" select="commentsOf"/>
  </resultMap>

  <select id="nestedGraph" resultMap="nestedAuthor">select id, name from authors order by id</select>
  <select id="nestedPostsOf" resultMap="nestedPost">select id, title from posts where author_id = #{id} order by id</select>
  <select id="commentsOf" resultMap="comment">select id, body from comments where post_id = #{id} order by id</select>

  <resultMap id="lazyAuthor" type="Author" extends="author">
    <collection property="posts" column="id" select="postsOf" fetchType="lazy"/>
  </resultMap>

  <select id="lazyAuthors" resultMap="lazyAuthor">select id, name from authors order by id</select>
  <select id="postsOf" resultMap="post">select id, title from posts where author_id = #{id} order by id</select>

  <resultMap id="authorWithPosts" type="Author" extends="author">
    <collection property="posts" resultMap="post" columnPrefix="p_"/>
  </resultMap>

  <select id="authorsWithPosts" resultMap="authorWithPosts">
    select a.id, a.name, p.id as p_id, p.title as p_title
    from authors a left join posts p on p.author_id = a.id order by a.id, p.id
  </select>

  <resultMap id="joinedAuthor" type="Author" extends="author">
    <collection property="posts" resultMap="joinedPost" columnPrefix="p_"/>
  </resultMap>

  <resultMap id="joinedPost" type="Post" extends="post">
    <collection property="comments" resultMap="comment" columnPrefix="c_"/>
  </resultMap>

  <select id="joinedGraph" resultMap="joinedAuthor">
    select a.id, a.name, p.id as p_id, p.title as p_title, c.id as p_c_id, c.body as p_c_body
    from authors a left join posts p on p.author_id = a.id left join comments c on c.post_id = p.id
    order by a.id, p.id, c.id
  </select>
</mapper>
